const until = performance.now() + 400
let rounds = 0
while (performance.now() < until) rounds++

export const isReady = () => rounds > 0
