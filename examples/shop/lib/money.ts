const euros = new Intl.NumberFormat('en-IE', { style: 'currency', currency: 'EUR' })

export const formatCents = (cents: number): string => euros.format(cents / 100)
