// What the dashboard's scripts share. Any of them fails on a script error, a CSP violation, a dialog
// or a request to another origin.

import assert from 'node:assert/strict'
import { join } from 'node:path'
import { chromium } from 'playwright-core'

export const given = JSON.parse(process.env.GIVEN)
const { origin } = new URL(given.login)

export async function withPage(script) {
  const browser = await chromium.launch({ executablePath: given.chromium })
  const page = await browser.newPage({ baseURL: origin, viewport: { width: 1240, height: 800 } })
  try {
    page.setDefaultTimeout(60_000)
    const faults = []
    page.on('pageerror', (error) => faults.push(error.message))
    page.on('dialog', (dialog) => faults.push(`dialog: ${dialog.message()}`))
    page.on('console', (line) => /Content.Security.Policy/i.test(line.text()) && faults.push(line.text()))
    page.on('request', (request) => new URL(request.url()).origin !== origin && faults.push(request.url()))
    await script(page)
    assert.deepEqual(faults, [])
  } catch (error) {
    console.error(`${page.url()} reads:\n${await page.locator('body').innerText()}`)
    throw error
  } finally {
    await browser.close()
  }
}

export async function signIn(page) {
  await page.goto(given.login)
  await page.waitForURL(`${origin}/`)
}

/** Waits until something that is visible within scope has this text. */
export const see = (scope, text) => scope.getByText(text).filter({ visible: true }).first().waitFor()

/** Clicks a button, and waits until the page has been redrawn or has said why not. */
export async function press(scope, name) {
  const button = scope.getByRole('button', { name })
  await button.click()
  await button.page().waitForFunction(() => !document.querySelector('[aria-busy]'))
}

/** Sends a transaction as the agent, and returns the JSON-RPC reply. */
export async function send(tx, url = given.rpc) {
  const body = JSON.stringify({ jsonrpc: '2.0', id: 1, method: 'eth_sendTransaction', params: [tx] })
  const response = await fetch(url, { method: 'POST', headers: { 'content-type': 'application/json' }, body })
  return response.json()
}

export async function denied(tx, limit, url) {
  const reply = await send(tx, url)
  assert.equal(reply.error?.data?.limit, limit, JSON.stringify(reply))
  return reply.error
}

export async function sent(tx) {
  const reply = await send(tx)
  assert.ok(reply.result, JSON.stringify(reply))
  return reply.result
}

/** Checks that the page fits a phone and a desktop, and saves it if SCREENSHOTS names a directory. */
export async function fits(page, name) {
  for (const [width, colorScheme] of [
    [360, 'dark'],
    [1240, 'light'],
  ]) {
    await page.setViewportSize({ width, height: 800 })
    await page.emulateMedia({ colorScheme })
    const overflowing = await page.evaluate(() =>
      [document.documentElement, ...document.querySelectorAll('.card')]
        .filter((box) => box.scrollWidth > box.clientWidth)
        .map((box) => box.textContent.slice(0, 40)),
    )
    assert.deepEqual(overflowing, [], `${name} is too wide for ${width} px`)
    if (process.env.SCREENSHOTS) {
      await page.evaluate(() => scrollTo(0, 0))
      await page.screenshot({ path: join(process.env.SCREENSHOTS, `${name}-${width}.png`), fullPage: true })
    }
  }
}
