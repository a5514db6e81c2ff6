/** Takes the pairing key out of the address, and so out of history and screenshots. The cookie has it now. */

const address = new URL(location.href);
address.searchParams.delete("key");
history.replaceState(history.state, "", address);

export {};
