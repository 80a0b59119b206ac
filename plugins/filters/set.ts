import { defineFilter, FIELDS_OPTION, mapStatus, setFields, variablesOf } from 'busybird';

export default defineFilter({
  name: 'set',
  description: 'Sets fields from Liquid templates.',
  details: 'Each template sees the status as it was before this filter. One that gives nothing removes its field.',
  example: `type: set
fields:
  text: '[{{ source }}] {{ text }}'`,
  options: { type: 'object', properties: { fields: FIELDS_OPTION }, required: ['fields'] },
  create: ({ fields }, { main }) =>
    mapStatus((status) => setFields(status, fields, variablesOf(status, undefined, main))),
});
