/** @param {string} name */
export function modelPath(name) {
  return `api/models/${encodeURIComponent(name)}`;
}

/**
 * Returns the JSON of an answer, or throws the server's reason for refusing.
 * @param {string} path
 * @param {RequestInit} [request]
 */
export async function call(path, request) {
  const response = await fetch(path, request);
  const isJson = response.headers.get("Content-Type")?.includes("json");
  const body = isJson && response.status !== 204 ? await response.json() : null;
  if (!response.ok) throw new Error(body?.error ?? `the server answered ${response.status}`);
  return body;
}

/**
 * @param {"PUT" | "DELETE"} method
 * @param {string} model
 * @param {string} token
 * @param {object} [definition]
 */
export function change(method, model, token, definition) {
  const headers = new Headers({ "Content-Type": "application/json" });
  if (token) headers.set("Authorization", `Bearer ${token}`);
  return call(modelPath(model), { method, headers, body: JSON.stringify(definition) });
}
