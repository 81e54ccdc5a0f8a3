import assert from 'node:assert/strict'
import { denied, fits, given, press, see, sent, signIn, withPage } from './browser.mjs'

await withPage(async (page) => {
  await signIn(page)
  await see(page, 'No requests yet')
  await fits(page, 'empty')

  await denied(given.pay, 'pricing')
  await page.goto('/onchain')
  const row = page.getByRole('row').filter({ hasText: given.token })
  await see(row, 'No price')
  await see(page.getByRole('row').filter({ hasText: '$2,500.00' }), 'Fresh')
  await see(page.getByRole('row').filter({ hasText: 'OLD' }), /^Stale$/)
  await see(page, 'heartbeat_seconds')

  await press(row, 'Set')
  for (const [price, decimals, complaint] of [
    ['0', '18', 'would let any amount past the limits'],
    ['0.25', '6', 'This token has 18 decimals, not 6'],
    ['0.25', '', 'saved and in force'],
  ]) {
    await page.getByLabel('Price in USD').fill(price)
    await page.getByLabel('Decimals').fill(decimals)
    await press(page, 'Save price')
    await see(page, complaint)
  }
  await see(row, '$0.25')
  await fits(page, 'onchain')
  const hash = await sent(given.pay)

  for (const path of ['/', '/spend', '/onchain', '/audit/1', '/audit/2', '/audit']) {
    await page.goto(path)
    await see(page, /img src.*onerror/)
    assert.equal(await page.locator('main img').count(), 0, `the symbol became markup on ${path}`)
  }
  await see(page.getByRole('row').filter({ hasText: 'Denied' }), /^Unpriced$/)
  await see(page.getByRole('row').filter({ hasText: '($25.00)' }), 'Manual')
  const explorer = await page.getByRole('link', { name: 'in the explorer' }).getAttribute('href')
  assert.equal(explorer, `https://explorer.example/tx/${hash}`)

  await page.getByRole('button', { name: 'Stop signing' }).dblclick()
  await see(page, 'Signing stopped')
  await denied(given.pay, 'disabled')
  await fits(page, 'stopped')
  await press(page, 'Resume signing')
  await see(page, 'Signing on')

  // From the top of a page, the keyboard alone reaches the switch.
  await page.goto('/audit/changes')
  await see(page, `$0.25 for ${given.token}`)
  await see(page, 'Signing resumed')
  await fits(page, 'changes')
  for (let i = 0; i < 8; i++) await page.keyboard.press('Tab')
  assert.equal(await page.locator(':focus').innerText(), 'Stop signing')
  await page.keyboard.press('Enter')
  await see(page, 'Resume signing')
})
