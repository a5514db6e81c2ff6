// The cookie has the key now. Keep it out of the history, bookmarks and screenshots.
const address = new URL(location.href);
address.searchParams.delete("key");
history.replaceState(history.state, "", address);

export {};
