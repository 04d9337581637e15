// What tools/build.js fills in.

/** The files' names, which hold a hash of what is in them, and the sizes of the downloads. */
declare const ASSETS: {
  worker: string;
  module: { name: string; size: number };
  solverScript: string;
  solver: { name: string; size: number };
};

/** What the service worker fetches ahead, and the name that it keeps those files under. */
declare const OFFLINE: { files: string[]; edition: string; onDemand: string[] };

/** The examples, and the tutorial's lessons. Each link is what follows `#`. */
declare const CONTENT: {
  examples: { title: string; language: string; link: string }[];
  lessons: { title: string; html: string; link: string }[];
};
