// What would be lost by leaving the page, so that the user is asked first.

const holders = new Set();

// Until `signal` aborts, `unsaved()` says whether there is something to lose. `settle()`, if given,
// is a last try at saving it.
export function protect(signal, unsaved, settle) {
  const holder = { unsaved, settle };
  holders.add(holder);
  signal.addEventListener("abort", () => holders.delete(holder));
}

const anyUnsaved = () => [...holders].some(({ unsaved }) => unsaved());

export const mayDiscard = () => confirm("Your changes are not saved. Discard them?");

export async function mayLeave() {
  await Promise.all([...holders].map(({ settle }) => settle?.()));
  return !anyUnsaved() || mayDiscard();
}

addEventListener("beforeunload", (event) => anyUnsaved() && event.preventDefault());
