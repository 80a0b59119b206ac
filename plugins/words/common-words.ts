/**
 * Stop words, which say nothing about a text's subject. A filter would eventually learn to ignore them from their
 * frequency, but it has to work from the first status.
 */
const LISTS = {
  english: `a about above after again against ago all almost along already also although always am amid among an and another
    any are around as at back be became because been before being between both but by can cannot could did do does doing done
    down during each either else even ever every few first for from further get gets getting go goes going got had has have
    having he her here hers him his how however i if in including into is it its just last later latest least less let like
    made make makes making many may me might more most much must my near new news next no nor not now of off on once one only
    onto or other our out over own per said same say saying says several she should since so some still such than that the
    their them then there these they this those though three through to told too toward two under until up upon us use used
    using very via want was way we well were what when where whether which while who whom whose why will with within without
    would yet you your according aren couldn didn doesn don isn ll re ve wasn weren wouldn`,
  time: `monday tuesday wednesday thursday friday saturday sunday january february march april june july august september
    october november december today tomorrow tonight yesterday morning afternoon evening night day days week weeks month months
    year years time daily weekly monthly`,
  feeds: `appeared article blog click comment comments continue episode issue link newsletter podcast points post posted read
    reading submitted subscribe url`,
  releases: `alpha announce announced announces announcement announcing available beta bug bugfix bugs candidate changed
    changelog changes download feature features fix fixed fixes improvement improvements maintenance minor notes patch pleased
    rc release released releases stable update updated updates version リリース アップデート バージョン`,
  german: `aber als auch auf aus bei das dass dem den der des die ein eine einem einen einer es für haben hat im ist mit nach
    nicht noch sich sie sind über um und von vor werden wie wird zu zum zur`,
  french: `au aux avec ce cette dans de des du en est et il la le les ne ont par pas plus pour qu que qui sa se ses sont sur
    un une été`,
  iberian: `al ao com como con da dos el em ha las lo los mais más na não os para pero por se su sus um uma una`,
  italian: `alla che dei del della delle di gli nel nella non sono sul`,
  dutch: `aan bij dat een het maar naar niet ook op te voor zijn`,
  russian: `без был была были во год года для до его за из или как на не но об он она от по при со что это`,
};

export const COMMON_WORDS = new Set(Object.values(LISTS).flatMap((list) => list.split(/\s+/)));
