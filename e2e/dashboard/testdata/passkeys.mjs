import assert from 'node:assert/strict'
import { denied, fits, given, press, see, sent, signIn, withPage } from './browser.mjs'

await withPage(async (page) => {
  const devtools = await page.context().newCDPSession(page)
  await devtools.send('WebAuthn.enable')
  const { authenticatorId } = await devtools.send('WebAuthn.addVirtualAuthenticator', {
    options: {
      protocol: 'ctap2',
      transport: 'internal',
      hasResidentKey: true,
      hasUserVerification: true,
      isUserVerified: true,
    },
  })
  const verifyUser = (isUserVerified) => devtools.send('WebAuthn.setUserVerified', { authenticatorId, isUserVerified })

  const [, id] = (await denied(given.approved, 'approval')).message.match(/request (\w{12}).*again/)
  await denied(given.rejected, 'approval')
  await signIn(page)
  await see(page, '2 requests wait for your approval')
  await page.getByRole('link', { name: 'Review' }).click()
  const held = page.getByRole('article', { name: id })
  await see(held, '40 USDC ($40.00)')
  await see(held, given.recipient)
  assert.ok(await held.getByRole('button', { name: 'Approve' }).isDisabled(), 'there is no passkey yet')

  await page.getByLabel('Passkey name').fill('Laptop')
  await press(page, 'Add passkey')
  await see(page, 'The passkey is added')
  await fits(page, 'approvals')

  await press(held, 'Approve')
  await see(page, 'passes once if sent again')
  await denied(given.approved, 'approval', given.otherRPC)
  await sent(given.approved)
  await denied(given.approved, 'approval')

  await press(page.getByRole('article').filter({ hasText: '0.02 ETH ($50.00)' }), 'Reject')
  await see(page, 'The request is rejected')
  assert.match((await denied(given.rejected, 'approval')).message, /the operator rejected/)

  await press(page, 'Remove Laptop')
  await see(page, 'None yet')
  await page.getByLabel('Passkey name').fill('Phone')
  await press(page, 'Add passkey')

  await verifyUser(false)
  await press(held, 'Approve')
  await see(page, 'The passkey did not confirm')
  await denied(given.approved, 'approval')
})
