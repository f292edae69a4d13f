// Calls one of the Node tools with the options given as JSON, and prints its result as JSON.
const fs = require('fs');
const path = require('path');

/** @param {unknown} result */
const print = (result) => console.log(JSON.stringify(result));

/** @type {Record<string, (options: Record<string, any>) => void>} */
const tools = {
  wiredep: (options) => print(Boolean(require('wiredep')(options))),
  'main-bower-files': (options) => print(require('main-bower-files')(options).map((file) => path.relative('.', file))),
  'read-components': () =>
    require('read-components')('.', 'bower', (error, components) => {
      if (error) throw error;
      print(Object.fromEntries(components.map((component) => [component.name, component.sortingLevel])));
    }),
  preprocessor: ({ file, context }) => {
    const Preprocessor = require('preprocessor');
    print(new Preprocessor(fs.readFileSync(file, 'utf8'), path.dirname(file)).process(context));
  },
};

tools[process.argv[2]](JSON.parse(process.argv[3]));
