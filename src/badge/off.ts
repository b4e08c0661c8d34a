// What `next-checkup/badge` is anywhere but in the browser of a dev server.
export {}
