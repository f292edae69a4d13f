// Reads a CycloneDX document from standard input, and fails unless the official 1.6 schema accepts
// it and every purl and licence expression parses. Prints each purl in its parts, as JSON.
const { readFileSync } = require('node:fs');
const { Spec, Validation } = require('@cyclonedx/cyclonedx-library');
const { PackageURL } = require('packageurl-js');
const parseExpression = require('spdx-expression-parse');

async function main() {
  const text = readFileSync(0, 'utf8');
  const faults = await new Validation.JsonStrictValidator(Spec.Version.v1dot6).validate(text);
  if (faults !== null) {
    throw new Error(`the schema rejects the document: ${JSON.stringify(faults, null, 2)}`);
  }

  const purls = {};
  for (const component of JSON.parse(text).components) {
    purls[component['bom-ref']] = { ...PackageURL.fromString(component.purl) };
    for (const { expression } of component.licenses ?? []) {
      if (expression !== undefined) {
        parseExpression(expression);
      }
    }
  }
  console.log(JSON.stringify(purls));
}

main();
