export function onRequestError(..._args: unknown[]): void {}
