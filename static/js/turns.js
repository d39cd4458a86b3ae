// Does what a person asks for in the order that they asked, each once the last has shown on the screen.
let queue = Promise.resolve();
let waiting = 0;
// While a job is starting: the jobs that it starts, which go before any that were asked for later.
let startedJobs = null;

async function finish(first) {
  const jobs = [first];
  while (jobs.length) {
    const job = jobs.shift();
    let running;
    startedJobs = jobs;
    try {
      running = job();
    } finally {
      startedJobs = null;
    }
    await running;
  }
}

export function isIdle() {
  return !waiting;
}

export function inTurn(job) {
  if (startedJobs) return startedJobs.push(job);
  waiting += 1;
  document.dispatchEvent(new Event("turn"));
  queue = queue
    .then(() => finish(job))
    .catch(console.error)
    .then(() => {
      waiting -= 1;
      document.dispatchEvent(new Event("turn"));
    });
}
