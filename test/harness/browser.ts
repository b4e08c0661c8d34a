import { existsSync } from 'node:fs'
import { delimiter, join } from 'node:path'
import { chromium } from 'playwright-core'

const NAMES = ['chromium', 'chromium-browser', 'google-chrome']

/** Starts the Chromium that `CHROMIUM` names, or the one on the PATH. */
export function launchBrowser() {
  const onPath = (process.env.PATH ?? '')
    .split(delimiter)
    .flatMap((folder) => NAMES.map((name) => join(folder, name)))
  const executablePath = process.env.CHROMIUM ?? onPath.find((file) => existsSync(file))
  if (!executablePath) throw new Error('These tests need Chromium: install it, or set CHROMIUM.')
  return chromium.launch({ executablePath, args: ['--disable-gpu', '--disable-quic'] })
}
