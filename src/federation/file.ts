// Federation files.
import { readFileSync } from 'node:fs';
import { dirname, isAbsolute, join } from 'node:path';
import { causeOf, SchedsimError, within } from '../base/errors.ts';
import { checkOption, inSeconds, type OptionTable, type ValuesOf } from '../base/options.ts';
import { listed, quoted } from '../base/text.ts';
import { parseYaml } from '../base/yaml.ts';
import { withChangesInSet } from '../cluster/changes/options.ts';
import { archiveLog } from '../formats/archive/catalogue.ts';
import { readOptions } from '../formats/options.ts';
import { type FederationEntry, overridden, type SiteEntry, sharingOptions, siteOptions } from './definition.ts';

/** A file that states no version is version 1. */
const FEDERATION_VERSION = 1;

const FIELDS = ['version', 'sites', 'routing', 'settings', ...Object.keys(sharingOptions)];
const SITE_FIELDS = ['log', 'name', 'machine', 'policy', 'scenario', 'params', 'read', 'settings'];

/** Paths in the file are relative to it. */
export function loadFederation(path: string): FederationEntry {
  let bytes: Uint8Array;
  try {
    bytes = readFileSync(path);
  } catch (error) {
    throw new SchedsimError(`cannot read the federation ${path}: ${causeOf(error)}`);
  }
  return within(path, () => federationIn(parseYaml(bytes), dirname(path)));
}

function federationIn(content: unknown, folder: string): FederationEntry {
  const beside = (file: string): string => (isAbsolute(file) ? file : join(folder, file));
  const { version = FEDERATION_VERSION } = mapping('a federation', content);
  if (version !== FEDERATION_VERSION) {
    throw new SchedsimError(`this schedsim reads federations of version ${FEDERATION_VERSION}, not ${quoted(version)}`);
  }
  const { version: _, sites, routing, settings = {}, ...sharing } = mapping('a federation', content, FIELDS);
  if (!Array.isArray(sites) || sites.length < 2) throw new SchedsimError('sites must be a list of two or more');
  const common = settingsIn('settings', settings);

  const siteIn = (entry: unknown, where: string): SiteEntry => {
    const site = mapping(where, typeof entry === 'string' ? { log: entry } : entry, SITE_FIELDS);
    const [log, name, machine, policy, scenario] = SITE_FIELDS.slice(0, 5).map((field) =>
      text(`${where}.${field}`, site[field]),
    );
    if (log === undefined) throw new SchedsimError(`${where}.log is missing`);
    return {
      name,
      log: archiveLog(log) ? log : beside(log),
      read: valuesIn(`${where}.read`, readOptions, site.read ?? {}),
      machine: machine && beside(machine),
      scenario: scenario && beside(scenario),
      policy: policy === undefined ? undefined : { given: policy, folder },
      params: mapping(`${where}.params`, site.params ?? {}),
      settings: overridden(common, settingsIn(`${where}.settings`, site.settings ?? {})),
    };
  };
  const routingFile = text('routing', routing);
  return {
    ...valuesIn('', sharingOptions, sharing),
    routing: routingFile && beside(routingFile),
    sites: sites.map((site, at) => siteIn(site, `sites[${at}]`)),
  };
}

function mapping(where: string, value: unknown, fields?: readonly string[]): Record<string, unknown> {
  if (typeof value !== 'object' || value === null || Array.isArray(value)) {
    throw new SchedsimError(`${where} must be a mapping, not ${quoted(value)}`);
  }
  const stray = fields && Object.keys(value).find((key) => !fields.includes(key));
  if (stray === undefined) return { ...value };
  const camel = stray.replace(/[-_](.)/g, (_match, letter: string) => letter.toUpperCase());
  const hint = Object.hasOwn(siteOptions, camel)
    ? `write ${camel}, under settings`
    : SITE_FIELDS.includes(stray)
      ? 'write it under a site'
      : `choose from ${listed(fields ?? [], 'and')}`;
  throw new SchedsimError(`${where} has no field ${quoted(stray)}; ${hint}`);
}

function text(where: string, value: unknown): string | undefined {
  if (value === undefined || (typeof value === 'string' && value.trim() !== '')) return value;
  throw new SchedsimError(`${where} must be text, not ${quoted(value)}`);
}

function settingsIn(where: string, given: unknown): SiteEntry['settings'] {
  return valuesIn(where, siteOptions, withChangesInSet(mapping(where, given)));
}

function valuesIn<Table extends OptionTable>(where: string, table: Table, given: unknown): Partial<ValuesOf<Table>> {
  const values = mapping(where, given, Object.keys(table));
  for (const [name, written] of Object.entries(values)) {
    values[name] = inSeconds(table[name], written);
    checkOption(where ? `${where}.${name}` : name, table[name], values[name]);
  }
  return values as Partial<ValuesOf<Table>>;
}
