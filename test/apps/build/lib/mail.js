export const createMailer = () => ({ sent: [] })
