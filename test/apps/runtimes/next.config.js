const { withCheckup } = require('next-checkup/config')

module.exports = withCheckup({ output: 'standalone' })
