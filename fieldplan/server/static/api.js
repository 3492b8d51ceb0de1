// Calls to the server. A refusal is thrown as an error with the server's own words.

export async function call(method, path, body, headers = {}) {
  const isJson = body !== undefined && !(body instanceof FormData);
  if (isJson) headers["Content-Type"] = "application/json";
  let response;
  try {
    response = await fetch(`api/${path}`, { method, headers, body: isJson ? JSON.stringify(body) : body });
  } catch {
    throw new Error("The server does not answer. What it has confirmed so far is kept.");
  }
  const answer = response.status === 204 ? null : await response.json().catch(() => ({}));
  if (response.ok) return answer;
  const text = answer.error ?? `The server answers with status ${response.status}.`;
  throw Object.assign(new Error(text), { status: response.status });
}

export const get = (path) => call("GET", path);
export const post = (path, body) => call("POST", path, body);

/** Wraps a request that is made again and again. One is under way at a time, and only the last is answered. */
export function latestOnly(ask, answered) {
  let next = null;
  let busy = false;
  return async (question) => {
    next = { question };
    if (busy) return;
    busy = true;
    while (next) {
      const own = next.question;
      next = null;
      const answer = await ask(own).catch((error) => ({ error: error.message }));
      if (!next) answered(answer, own);
    }
    busy = false;
  };
}
