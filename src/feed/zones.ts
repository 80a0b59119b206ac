/**
 * Hours east of UTC, by zone abbreviation. An ambiguous abbreviation is listed for the zone that feeds usually mean.
 */
const HOURS_BY_NAMES: Record<string, number> = {
  sst: -11,
  'hst hast': -10,
  'akst hdt': -9,
  'pst akdt': -8,
  'mst pdt': -7,
  'cst mdt': -6,
  'est cdt cot pet': -5,
  'edt ast clt vet bot': -4,
  nst: -3.5,
  'adt art brt clst uyt': -3,
  ndt: -2.5,
  brst: -2,
  'z ut utc gmt wet': 0,
  'cet met mez bst west wat': 1,
  'cest cedt mest mesz eet sast cat': 2,
  'eest eedt msk мск eat trt idt': 3,
  irst: 3.5,
  'msd gst': 4,
  'pkt yekt uzt': 5,
  ist: 5.5,
  npt: 5.75,
  'ict wib': 7,
  'hkt sgt myt pht awst wita': 8,
  'jst kst wit': 9,
  acst: 9.5,
  'aest chst': 10,
  acdt: 10.5,
  aedt: 11,
  'nzst fjt': 12,
  nzdt: 13,
};
const OFFSETS = new Map(
  Object.entries(HOURS_BY_NAMES).flatMap(([names, hours]) =>
    names.split(' ').map((name) => [name, hours * 60] as const),
  ),
);
/** Names that stand for standard or daylight time, whichever is in force. */
const REGIONS = new Map([
  ['et', 'america/new_york'],
  ['ct', 'america/chicago'],
  ['mt', 'america/denver'],
  ['pt', 'america/los_angeles'],
]);
const NUMERIC = /^([+-])(\d\d?):?(\d\d)?$/;

/** Matches a named zone (an IANA name or an abbreviation) in a date that has been passed through `fold`. */
export const ZONE_NAME = new RegExp(
  String.raw`(?<!\p{L})(?:(?:africa|america|asia|atlantic|australia|europe|indian|pacific|us)/[a-z_/-]+|${[...OFFSETS.keys(), ...REGIONS.keys()].join('|')})(?![^\s\d.,;)\]])`,
  'u',
);

const formats = new Map<string, Intl.DateTimeFormat>();

/** Minutes east of UTC in a zone such as `+05:30`, `cest` or `europe/paris`, when its clocks show `wallTime`. */
export function offsetOf(zone: string, wallTime: number): number | undefined {
  const named = OFFSETS.get(zone);
  if (named !== undefined) return named;
  if (NUMERIC.test(zone)) return numericOffsetOf(zone);

  const region = REGIONS.get(zone) ?? zone;
  const guess = offsetAt(region, wallTime);
  return guess === undefined ? undefined : offsetAt(region, wallTime - guess * 60_000);
}

function numericOffsetOf(zone: string): number | undefined {
  const [, sign, hours = 0, minutes = 0] = NUMERIC.exec(zone) ?? [];
  if (+hours > 14 || +minutes > 59) return undefined;
  const size = +hours * 60 + +minutes;
  return sign === '-' ? 0 - size : size;
}

function offsetAt(timeZone: string, time: number): number | undefined {
  try {
    const format = formats.get(timeZone) ?? new Intl.DateTimeFormat('en', { timeZone, timeZoneName: 'longOffset' });
    formats.set(timeZone, format);
    return numericOffsetOf(format.format(time).split('GMT')[1] ?? '');
  } catch {
    return undefined;
  }
}
