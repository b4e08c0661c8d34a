// Nothing in a URL marks a part as a value, and `james` looks like `games`. These lists tell the words
// that APIs are known to use, without common given names, from the names that pass for plurals.

const RESOURCES = `
  about access account action activity ad address admin advice agenda agent ai airport album alert
  all allocation analysis analytic announcement answer app application appointment approval archive
  area article artist assessment asset assignment assistant attachment attendee attribute auction audio
  audit auth author authorize autocomplete availability avatar award backup badge balance bank banner
  basket batch benefit bid billing blob block blog board book booking bookmark bot branch brand breed
  broadcast bucket budget build building bulk bundle business by cache calendar call callback campaign
  candidate capture car card carrier cart case catalog catalogue category certificate challenge change
  changelog channel chapter character charge chart chat check checkout child children city claim class
  client cluster cms code coin collection color column comment commerce commit community company
  compare completion component config configuration connect connection contact container content
  context contract contributor conversation conversion convert count country coupon course create
  credit cron currency current custom customer daily dashboard data database dataset day deal default
  delete delivery department deployment deposit destination detail device dictionary directory
  discount discover discussion dispute doc document domain donation download draft drive driver edit
  element email embed embedding emoji employee endpoint engine enrollment entity entry env environment
  episode estimate event exchange execute expense experiment export fact faq favorite feature fee feed
  feedback field file film filter find flag flight flow folder follow follower following food footer
  forecast form forum friend fulfillment function gallery game generate generation genre geo geocode
  get gift gist global goal gql graph graphql group guest guide header health history holiday home hook
  host hotel icon id identity image import inbox incident index info ingredient insight installation
  instance integration intent internal inventory invitation invite invoice ip issue item job joke json
  key keyword label language latest layout lead leaderboard league lesson level library license like
  line link list listing live locale location log login logo logout lookup mail manifest map market
  match me meal media meeting member membership menu merchant message meta metadata method metric
  milestone model moderation module monitor movie my name namespace navigation network new news
  newsletter node note notification oauth object offer office operation option order org organisation
  organization overview owner package page participant partner payment payout people permission person
  pet phone photo ping pipeline place plan planet platform player playlist plugin podcast point pokemon
  policy poll popular portfolio position post prediction preference preview price pricing private
  process product profile program progress project promotion prompt property provider proxy public
  publication pull purchase query question queue quiz quota quote random rank ranking rate rating raw
  reaction receipt recent recipe recommendation record refresh refund region register registration
  related release render reply repo report repository request reservation resource response restaurant
  result return revalidate reverse review revision reward role room route row rpc rule run sale sample
  schedule schema school score search season seat secret section segment seller send series server
  service session set setting setup share sheet shipment shipping shop show simple site sitemap size
  skill sku slot slug sms snapshot song source space speaker spec species spreadsheet staff stage stat
  state statement static station statistic status step stock storage store story stream student
  submission subscriber subscription suggestion summary supplier support survey symbol sync system
  table tag task tax teacher team template tenant term test text theme thread thumbnail ticker ticket
  tier time timeline timezone todo token tool top topic total tournament track tracking trade
  transaction transfer translate translation tree trend trending trip tweet type unit update upload
  url usage user validate value variable variant vehicle vendor venue verify version video view visit
  voice volume vote wallet warehouse weather webhook widget wiki wishlist word work worker workflow
  workspace wp zone
`
const PROBES = 'anything cached delay echo error fail fast fresh healthz hello one ready slow wait'
const INFRASTRUCTURE = `
  amazonaws ap api apis backend beta ca cdn central cloud core demo dev developer docker east edge eu
  firestore gateway generativelanguage gmail img js jsonplaceholder local north northeast open prod
  production qa registry rest sa sandbox secure south southeast staging svc uat uk us web west www
`
const NAMES = `
  adams agnes alexis anders andreas andres andrews brooks carlos charles chris collins curtis daniels
  davies davis denis dennis doris douglas edwards elias ellis elvis evans flores frances francis giles
  gladys hans harris hayes hughes ines iris jacobs jacques james jenkins jens jonas jones jules lars
  lewis louis lucas luis lukas marcos mathias matthews matthias mercedes miles morales morris moses
  myers myles nicholas nicolas niels niklas nils peters phillips phyllis ramos reyes reynolds rhys
  richards roberts rodrigues rogers sanders santos silas simmons stevens thomas tobias tomas torres
  travis williams
`
/** Sites whose paths hold an account, a project or a hook's secret where others have a collection. */
const ACCOUNTS_FIRST =
  /^hooks\.|(^|\.)((github|githubusercontent|gitlab|twitter|x|facebook|instagram|linkedin|tiktok|youtube|pinterest|medium|soundcloud|vimeo|patreon|npmjs|calendly|cal|gravatar|cloudinary|dev\.azure|storage\.googleapis)\.com|bitbucket\.org|codeberg\.org|huggingface\.co|dev\.to|t\.me|twitch\.tv|linktr\.ee|unavatar\.io|imagekit\.io)\.?$/

let known: Set<string> | undefined
let names: Set<string> | undefined

const wordsIn = (text: string): string[] => text.toLowerCase().match(/[a-z]+/g) ?? []
const vocabulary = (): Set<string> =>
  (known ??= new Set(wordsIn(RESOURCES + PROBES + INFRASTRUCTURE)))

/** Whether each word of `order-items` or `us-east-1` is a known one, or its plural. */
export function isKnownWord(part: string): boolean {
  const words = vocabulary()
  const isKnown = (word: string): boolean =>
    /^(\d|v\d{1,2}|s3|oauth2)?$/.test(word) ||
    words.has(word) ||
    words.has(word.replace(/s$/, '')) ||
    words.has(word.replace(/(?<=[sxh])es$/, '').replace(/ies$/, 'y'))
  return part.split(/[-_]/).every(isKnown)
}

/** Whether a plural such as `james` or `ada-jones` is likely someone's name. */
export function isLikelyName(part: string, hostname: string): boolean {
  const people = (names ??= new Set(wordsIn(NAMES)))
  return part.split(/[-_]/).some((word) => people.has(word)) || ACCOUNTS_FIRST.test(hostname)
}
