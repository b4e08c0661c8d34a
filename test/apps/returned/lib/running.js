// Lets the app print what the agent takes to be running. The package exports none of this.
import { runningAction } from '../../../node_modules/next-checkup/dist/instrumentation/next/actions.js'
import { scopes } from '../../../node_modules/next-checkup/dist/instrumentation/requests/scope.js'

globalThis.printRunning = (place) => {
  const { request, operation } = scopes.getStore()
  const action = runningAction(request)
  const running = action ? `action ${action.name ?? 'without a name'}` : operation?.name
  console.log(`${place} runs in ${running ?? 'nothing'}`)
}
