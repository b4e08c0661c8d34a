'use client'
import { describeServices } from '../lib/services.js'

export function Badge() {
  return <small>{describeServices()}</small>
}
