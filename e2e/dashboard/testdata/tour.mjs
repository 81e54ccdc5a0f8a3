import assert from 'node:assert/strict'
import { fits, given, press, see, sent, signIn, withPage } from './browser.mjs'

await withPage(async (page) => {
  await page.goto('/spend')
  await page.getByLabel('Operator token').fill('fno_wrong')
  await page.keyboard.press('Enter')
  await see(page, 'That is not the operator token')
  await fits(page, 'login')

  await signIn(page)
  assert.equal(await page.evaluate(() => document.cookie), '', 'no script can read the session')
  // The demo pays $10, $25, $30 and $12.40, and swaps $50, $80 and $90.
  await see(page, '$297.40 of $500.00')
  await see(page, '9.96 ETH')
  await fits(page, 'overview')

  await press(page, 'Dismiss Unlimited approval')
  await see(page, 'Nothing needs attention')

  await page.getByRole('link', { name: 'Spend' }).click()
  await see(page, '0.036 ETH ($90.00) on Uniswap')
  await see(page.getByRole('listitem').filter({ hasText: 'trader' }), '$220.00')
  await see(page.getByRole('listitem').filter({ hasText: 'USDC' }), '$167.40')
  assert.match(await page.locator('.chart rect').last().textContent(), /\$297\.40$/)
  await fits(page, 'spend')

  await page.getByRole('link', { name: 'Audit' }).click()
  await see(page, 'tx value $250.00 exceeds limit $100.00')
  await fits(page, 'audit')
  await page.getByLabel('Status').selectOption('denied')
  await page.getByLabel('Agent').selectOption('trader')
  await page.getByLabel('Search').fill('USDC')
  await page.keyboard.press('Enter')
  await page.waitForURL(/q=USDC/)
  assert.equal(await page.locator('tbody tr').count(), 1)
  await see(page.locator('tbody'), 'Stablecoin')
  await see(page.locator('tbody'), 'Exact')
  const download = page.waitForEvent('download')
  await page.getByRole('link', { name: 'Export JSON Lines' }).click()
  await (await download).saveAs(given.export)

  await page.getByRole('link', { name: '80 USDC ($80.00) on Uniswap' }).click()
  await see(page, 'Denied by max_slippage_bps')
  await fits(page, 'decision')
  await page.locator('a[href^="/policy/"]').click()
  await see(page, '"max_slippage_bps": 50')

  await page.goto('/')
  await sent({ to: given.recipient, value: '0xe35fa931a0000' })
  await see(page, '$307.40 of $500.00') // with no reload

  await page.getByRole('button', { name: 'Sign out' }).click()
  await page.waitForURL('/login')
  await page.goto('/onchain')
  await page.getByLabel('Operator token').fill(new URL(given.login).hash.replace('#token=', ''))
  await page.keyboard.press('Enter')
  await page.waitForURL('/onchain')
})
