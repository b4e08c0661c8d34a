export default { serverExternalPackages: ['slow-cjs', 'slow-esm', 'slow-inner', 'slow-lazy'] }
