// Imports and reverts, which the service runs as jobs.

import { ApiError, operate, requestJSON } from "./api.js";

/**
 * Follows a job to its end.
 * @param {Job} job
 * @param {AbortSignal} signal Asks for the job to be cancelled, which may be too late.
 * @param {(job: Job) => void} report
 * @returns {Promise<Outcome>}
 */
export async function outcomeOf(job, signal, report) {
  const { jobId } = job;
  while (job.state === "queued" || job.state === "running") {
    report(job);
    if (signal.aborted) await operate("job-cancel", { jobId });
    job = await operate("job", { jobId, waitSeconds: 1 });
  }
  if (job.state === "done" && job.result) return job.result;
  throw new ApiError(409, job.errorCode ?? job.state, job.executionError ?? "The job was cancelled, and changed nothing.");
}

/**
 * @param {File} file
 * @param {import("./api.js").Params} options
 * @param {AbortSignal} signal
 * @returns {Promise<Job>}
 */
export async function startImport(file, options, signal) {
  try {
    await file.slice(0, 1).arrayBuffer();
  } catch {
    // Otherwise fetch would fail as if the service were away.
    throw new Error("The file cannot be read. If it has changed since you chose it, choose it again.");
  }
  return requestJSON("imports", { ...options, nonBlocking: true }, {
    method: "POST",
    headers: { "Content-Type": "application/octet-stream" },
    body: file,
    signal,
  });
}
