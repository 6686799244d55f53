/* The words that developers put in the names of keys. Customers, users and projects have proper
 * names, which are seldom among them. This list is only evidence, and so is generous; the one that
 * decides what --redact may show is closed, and is kept apart so that neither changes the other. */
#include "groups/common_words.h"

#include <pthread.h>

#include "groups/thresholds.h"

/* Each is the start of a word: archiv stands for archive, archived and archiving. A space
 * follows each. */
static const char *const stems[] = {
    "abandon abilit abort about absolut abstract abuse accept access account accumulat achiev ",
    "acked acknowledg acquir action activ actor actual adapter added addon address adjust admin ",
    "advanc advert affiliat after agenda agent aggregat agreement alarm album alert algorithm ",
    "alias alive allocat allow alpha alread alternat amount analysis analytics analyz ancestor ",
    "android annotat announc annual anon answer antenna apike append apple applicant application ",
    "applied apply appoint approv archiv area argument array arrival articl artifact artist ",
    "aspect assembl assess asset assign assist associat async atomic attach attack attempt ",
    "attend attribut auction audienc audio audit auth auto availabl avatar averag await award ",
    "back badge balanc bank banned banner base basic basket batch battl beacon befor begin ",
    "behavior benchmark benefit best beta bill binar bind birth bitmap black blank blob block ",
    "blog bloom board body bonus book boost boot bottom bounc bound branch brand bread break ",
    "bridg broad broken broker brows bucket budget buffer build built bulk bull bundl burst ",
    "business busy button buyer bypass byte cache calculat calendar call camera campaign cancel ",
    "candidat capabilit capacit captcha caption captur card career carrier cart case cash ",
    "catalog categor celer cell census center certificat chain challeng chang channel chapter ",
    "character charg chart chat check child choic chunk cipher circl circuit citation cities ",
    "city claim class clean clear click client clip clock clone close cloud club cluster code ",
    "cohort coin cold collaborat collect color column combin command comment commerc commission ",
    "commit common communit compact compan compar compat compil complet component compos ",
    "compress comput concept concurrent condition conf connect consent consol constant consum ",
    "contact contain content contest context continu contract contrib control conversation ",
    "conversion convert cooki cool coordinat copy core correlat cost count coupon cours cover ",
    "crash crawl creat credential credit criteria critical cron cross crypto csrf currenc ",
    "current cursor custom cycle daemon daily dashboard data date dead deal debit debounc debug ",
    "decision declar decod decorator dedup default defer defin delay delegat delet deliver delta ",
    "demand demo denied deny depart depend deplo deposit depth deriv describ description design ",
    "desk destination destro detail detect develop devic diagnostic dialog dictionar diff digest ",
    "dimension direct dirty disabl discard discount discover discuss disk dispatch displa disput ",
    "distanc distinct distribut district django document domain donation done doubl down draft ",
    "drain draw driver drop dummy dump duplicat duration dynamic earn edge edit education effect ",
    "election element eligibl email embed emoji emplo empty enabl encod encrypt ended ending ",
    "endpoint engag engin enqueu enrich enroll enter entit entries entry enum envelop ",
    "environment episod epoch equip error escalat estimat etag evaluat event evict exact exam ",
    "exceed except exchang exclud exclusiv execut exhaust exist exit expand expect expens ",
    "experienc experiment expir explor export expos express extend extension external extra face ",
    "facial facilit factor fail fallback false famil fanout fast fatal fault favorit favour ",
    "featur federat feed fence fetch field figur file fill filter final financ find finger ",
    "finish fire first fixed fixtur flag flash flask flat fleet flight flipper float flood flow ",
    "flush focus folder follow font food footer force forecast foreign forget forgot fork form ",
    "forum forward found fragment frame fraud free frequenc fresh friend from front frozen ",
    "fulfil full function fund futur galler game garbag gate gather gauge gender general generat ",
    "generic genre geocod geoip gift global goal good grade grant graph green grid group grow ",
    "guard guest guide guild handl handshak hangfir hard hash head health heap heart heat heavy ",
    "height held help hidden hide hierarch high hint histogram histor hits hold holida home hook ",
    "horizon host hotel hour house html http human icon idempotent identifier identit idle ignor ",
    "image immediat impersonat import impression inactiv inbound inbox incident includ incoming ",
    "increment index indices individual inflight info ingest inherit init inlin inner input ",
    "insert insight inspect install instanc instant instrument insuranc integer integrat intent ",
    "interact interest interfac internal interval intro invalid inventor invest invit invocation ",
    "invoic invok issue item iterat java join journal journe json jump junk keep kernel keys ",
    "keyword kick kill kind knowledg known kombu label land lane lang laravel large last late ",
    "launch layer layout lazy lead leagu learn lease least leave ledger left legac legal length ",
    "lesson letter level librar licenc licens life light like limit line link list literal live ",
    "load loan lobby local location lock logged logger logging logic login logo logs long look ",
    "loop lost lotter lower loyalt machin macro mail main major manag manifest manual many ",
    "mapped mapper mapping maps margin mark mask mass master match material matrix maximum meal ",
    "mean measur media medium meet member memo mention menu merchant merge messag meta meter ",
    "method metric micro middl migrat mileston mime mini minor minut mirror misc miss mixed ",
    "mobil mock modal mode modif modul moment money monitor month most mount move movie multi ",
    "music mutation mute muting mutual name nativ navigat near negativ neighbor nest network ",
    "neutral newest news next night node noise nonce none normal note notic notif null number ",
    "numeric oauth object observ occurrenc offer offic offlin offset oidc older oldest onboard ",
    "once onlin only opaqu open operat opinion opportunit optimi option orchestrat order ",
    "organization origin orphan other outbound outbox outcom outgoing outlin output outstanding ",
    "over owned owner pack page paginat paid pair panel paper paragraph parallel param parcel ",
    "parent park parse part pass past patch path patient pattern pause payee payer payload ",
    "payment payout payroll peak peer penalt pending peopl percent perform period permalink ",
    "permanent permission permit persist person phase phone photo phpredis phras physical pick ",
    "pictur piece ping pinned pipe pivot pixel place plain plan platform play pleas plugin ",
    "podcast point polic poll pool popular populat popup port position positiv post power ",
    "predict prefer prefetch prefix preheat preload premium prepar presenc present preset ",
    "preview previous price pricing primar principal print prior privac privat privileg prize ",
    "probe problem procedur process prod profil profit program progress project promis promo ",
    "prompt proof propagat propert proposal protect proto provid provision proxy prune public ",
    "publish pubsub pull purchas purge purpos push puzzl qualif qualit quantit quarantin quarter ",
    "queries query quest queue quick quiet quiz quota quote race rack radio radius rails random ",
    "range rank rate rating ratio reach react read real reaper reason reblog rebuild recall ",
    "receipt receiv recent recip recogni recommend reconcil record recover recruit recur redeem ",
    "redirect redis redlock reduc refer refin reflect refresh refund region register registr ",
    "regular reindex reject relat relay releas relevant reliabl reload remain remark remember ",
    "remind remot remov renam render renew rent reorder repair repeat repla replica replies ",
    "reply repo represent reputation request requir rescu research reserv reset resident resiz ",
    "resolution resolv resourc respond respons resqu rest result resum retail retain retention ",
    "retir retries retriev retry return reuse revenu revers revert review revision revocation ",
    "revok reward rewrit rich ride right ring risk robot role roll room root roster rotat round ",
    "route routing rows rule runner running runs runtim safe salar sale salt same sampl sandbox ",
    "saniti save scale scan scenario scene schedul schema school scope score scrap scratch ",
    "screen script scroll seal search season seat second secret section sector secur seed seek ",
    "seen segment select self sell semantic semaphor send sensitiv sensor sent separat sequenc ",
    "serial series serve servic sess sets setting settl setup sever shadow shape shard share ",
    "sheet shelf shell shift ship shop short shot should show shuffl shut side sign silenc ",
    "similar simpl simulat since singl sink site size sketch skill skin skip slack slave sleep ",
    "slice slide slot slow slug small smart smtp snapshot snippet snooz social socket soft sold ",
    "solution sort sound sourc space spam span spatial spawn speak spec speech speed spell spend ",
    "spent split sponsor spool sport spot spread spring sprint squad stabl stack staff stage ",
    "staging stale stall stamp stand star stash stat step stick stock stop storag store stories ",
    "story strateg streak stream street stress strict string strip structur stub stuck student ",
    "studio study style subject submission submit subnet subscrib subset subtask subtitl success ",
    "suffix suggest suite summar super suppl support suppress surve suspend suspicious swap ",
    "sweep switch symbol sync syntax system table tagged tagging tags tail take talk tally ",
    "target tariff task taxes taxonom teach team technical telemetr temp tenant term territor ",
    "test text theme theming thing third thread threat threshold throttl through thumb tick tier ",
    "tile time timing title today todo toggl token tomb tool topic topolog total touch tour ",
    "trace track trade trading traffic trail train trait transaction transcod transcript ",
    "transfer transform transient transit translat transmit transport trash travel tree trend ",
    "trial trigger trim trip true trust tube tunnel tuple turn tutorial tweet type typing unack ",
    "unassign unauth unavailabl unblock unconfirm undefined under undo unfollow uniqu unit ",
    "universal unknown unlisted unlock unmerg unpaid unprocess unpublish unread unregister ",
    "unresolved unseen unsent unsubscrib until unused unverified upcoming updat upgrad upload ",
    "upper upsert upstream uptim upvot urgent urls usage used user util uuid vacanc valid value ",
    "variabl variant variation vault vector vehicl velocit vendor venue verb verif version ",
    "vertex video view violation virtual visibl visit voice void volatil volum vote voting ",
    "voucher vulnerabl wait wake walk wall want warehous warm warn watch water wave weak weather ",
    "webauthn webhook webpush websit websocket week weight welcom wheel when where white whole ",
    "wide widget width wiki wild window winner wire wish with wizard word work world wrap write ",
    "written wrong yaml year yesterda yield zero zone zoom ",
};

/* Whole words, which may take an s. */
static const char three_letters[] =
    "ack acl act ads age all and api app avg ban bid bin bot box bug bus buy cdn cfg cmd cpu css "
    "csv ctx day def dev dns doc end env err faq fee for gen geo get git has hit hot hub ids idx "
    "img job jwt key lib log low map max mem min mod msg net new not old ops opt org otp out own "
    "pay pdf per pin pod pub put raw ref req res rev rpc rss run sec seo seq set sha sku sms sql "
    "src sso sub sum svc sys tab tag tax tmp top try ttl txn uri url use usr val var web win xml ";

enum { LONGEST_STEM = 16, SLOT_BITS = 13 };

/* By the hash of their first four bytes. Those of a word of three letters end with its space. */
static const char *slots[1 << SLOT_BITS];
static pthread_once_t slots_once = PTHREAD_ONCE_INIT;

static size_t first_slot(const char *word)
{
    return load_le32((const uint8_t *)word) * 0x9e3779b1U >> (32 - SLOT_BITS);
}

static void add_words(const char *line)
{
    for (const char *word = line; *word; word = strchr(word, ' ') + 1) {
        size_t slot = first_slot(word);
        while (slots[slot])
            slot = (slot + 1) % COUNT_OF(slots);
        slots[slot] = word;
    }
}

static void fill_slots(void)
{
    for (size_t i = 0; i < COUNT_OF(stems); i++)
        add_words(stems[i]);
    add_words(three_letters);
}

/* `word` is in lower case, and has a space after it. */
static bool is_listed(const char *word)
{
    for (size_t slot = first_slot(word); slots[slot]; slot = (slot + 1) % COUNT_OF(slots)) {
        size_t len = 0;
        while (slots[slot][len] != ' ' && slots[slot][len] == word[len])
            len++;
        if (slots[slot][len] == ' ' && (len > SHORT_WORD || word[len] == ' '))
            return true;
    }
    return false;
}

static bool is_capital(uint8_t byte)
{
    return byte >= 'A' && byte <= 'Z';
}

static bool is_letter(uint8_t byte)
{
    return is_capital(byte & 0xdf);
}

bool word_is_common(struct slice word)
{
    pthread_once(&slots_once, fill_slots);
    for (size_t at = 0; at < word.len && is_letter(word.data[at]);) {
        char part[LONGEST_STEM + 1];
        size_t len = 0;
        do {
            if (len < LONGEST_STEM)
                part[len++] = (char)(word.data[at] | 32);
            at++;
        } while (at < word.len && is_letter(word.data[at]) &&
                 (!is_capital(word.data[at]) || is_capital(word.data[at - 1])));
        part[len] = ' ';
        if (len >= SHORT_WORD && is_listed(part))
            return true;
        if (len != SHORT_WORD + 1 || part[SHORT_WORD] != 's')
            continue;
        part[SHORT_WORD] = ' ';
        if (is_listed(part))
            return true;
    }
    return false;
}
