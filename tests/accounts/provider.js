// A real OpenID provider on loopback. Whatever name is typed at its log-in is the subject, and says what its address is.
// usage: node provider.js PORT REDIRECT_URI MODULE
'use strict';

const [port, redirect, modulePath] = process.argv.slice(2);

// eslint's parser here knows no import(), and the provider is an ES module.
new Function('path', 'return import(path)')(modulePath).then(({default: Provider}) => {
    const provider = new Provider(`http://127.0.0.1:${port}`, {
        clients: [{client_id: 'club', client_secret: 'a secret+&', redirect_uris: [redirect]}],
        claims: {email: ['email', 'email_verified']},
        pkce: {required: () => true},
        findAccount: (context, id) => ({
            accountId: id,
            claims: () => ({sub: id, email: `${id.split('-')[0]}@example.org`, email_verified: !id.endsWith('-unverified')}),
        }),
    });
    provider.listen(Number(port), '127.0.0.1');
});
