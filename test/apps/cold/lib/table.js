const until = performance.now() + 900
let rounds = 0
while (performance.now() < until) rounds++

export const table = () => rounds > 0
