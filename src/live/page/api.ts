const token = new URLSearchParams(location.search).get('token') ?? '';

export async function request(method: string, path: string, body?: object): Promise<Response> {
  const headers = { Authorization: `Bearer ${token}` };
  const response = await fetch(`/api/v1${path}`, { method, headers, body: JSON.stringify(body) }).catch(() => {
    throw new Error('schedsim watch is no longer running.');
  });
  if (!response.ok) throw new Error((await response.json()).error);
  return response;
}

export async function get<Answer>(path: string): Promise<Answer> {
  return (await request('GET', path)).json();
}
