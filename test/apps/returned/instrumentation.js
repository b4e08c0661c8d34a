import { registerCheckup } from 'next-checkup'

export const register = () => registerCheckup()
