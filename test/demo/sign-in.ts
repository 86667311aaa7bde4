export const PASSWORD = 'correct horse';

/** A client of the demo that is signed in as one of its seeded users. */
export async function signedIn(demo, username) {
  const { body } = await demo.post('/login', { username, password: PASSWORD });
  return demo.with({ authorization: `Bearer ${body.token}` });
}
