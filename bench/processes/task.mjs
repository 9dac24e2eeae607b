// The request of the cold and warm rows.
import { check, httpEvent, lambdaContext } from './invocation.mjs';

const task = { title: 'Write the manual', done: false, tags: ['docs', 'soon'] };
const body = JSON.stringify(task);
const request = { method: 'POST', path: '/tasks/7', contentType: 'application/json', body, length: body.length };
const expected = JSON.stringify({ id: '7', task });

export async function postTask(handler, times) {
  for (let done = 0; done < times; done++) {
    const result = await handler(httpEvent(request), lambdaContext());
    check(result.statusCode === 201 && result.body === expected && result.headers['content-type'].startsWith('application/json'), result);
  }
}
