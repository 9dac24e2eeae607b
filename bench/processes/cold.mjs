// Prints the milliseconds to load a bundle and get its first answer.
import { loadHandler, milliseconds } from './invocation.mjs';
import { postTask } from './task.mjs';

const start = milliseconds();
await postTask(await loadHandler(process.argv[2]), 1);
// Taken before `console` is touched, which loads Node's streams.
const time = milliseconds() - start;
console.log(time);
process.exit();
