'use server'
import { query } from '../../lib/db.js'

export async function listOrders() {
  return await query('SELECT id AS orders FROM views_far')
}

export async function listCustomers() {
  return await query('SELECT id AS customers FROM views_far')
}

export async function listTeams() {
  return await query('SELECT id AS teams FROM views_far')
}

export async function listRegions() {
  return await query('SELECT id AS regions FROM views_far')
}

export async function listAll() {
  return Promise.all([listOrders(), listCustomers(), listTeams(), listRegions()])
}

export async function touch(id) {
  await query('SELECT name FROM views_items WHERE id = $1', [id])
  await query('UPDATE views_items SET name = name WHERE id = $1', [id])
}

export async function echo(value) {
  return value
}
