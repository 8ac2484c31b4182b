package trackio

import (
	"slices"
	"strings"
	"unicode"

	"spoor/lib/internal/tabular"
)

// The names of a column of animals: their names, their numbers, their rings, and then their tracks and tags.
var (
	animalNameRole = role{names: "individuallocalidentifier animallocalidentifier animalname individualname organismname birdname localidentifier identity nickname " +
		"name animal individual indiv ind bird tiername tier individuum individu individuo indivíduo individ animale dier nom nombre nome naam navn namn " +
		"кличка имя особь животное 个体 個体 個体名 动物"}
	animalNumberRole = role{names: "animalid individuallocalid individualid organismid indid birdid animalnumber animalno"}
	ringRole         = role{"ring band metalring metalband legband colourring colorring colourband colorband darvic eartag wingtag flippertag bague anillo anilla anilha anello кольцо 环号", idWords}
	tagRole          = role{names: "trackid ref deployid deploymentid taglocalidentifier devicename collarname tagname tagid collarid idcollar deviceid ptt pttid argosid platformid platformidno " +
		"ctn tag collar device transmitter transmitterid collarserialnumber serialnumber serial unitid"}
	otherTagRole = role{"tag collar device transmitter logger ptt sender halsband collier collare balise emisor ошейник", idWords}
)

// idWords join an animal's kind in the name of a column, as in "wolf_id" and "SharkName".
const idWords = "id name no nr num number nummer code identifier identity ident nom nombre 编号 id号 番号"

// animalWords are the kinds of animal that columns are named after. The rows show any other.
const animalWords = "animal individual indiv ind organism subject specimen tier individuum individu individuo 个体 個体 动物 " +
	"bird albatross petrel shearwater penguin gannet booby gull tern goose duck swan stork crane eagle vulture hawk falcon kite owl " +
	"fish shark ray tuna salmon turtle tortoise snake lizard crocodile whale dolphin seal sealion walrus otter bat " +
	"wolf fox dog coyote dingo bear cat lynx bobcat puma cougar lion tiger leopard cheetah jaguar hyena badger " +
	"deer elk moose caribou reindeer bison buffalo cow sheep goat ibex boar pig horse zebra elephant giraffe gazelle hare monkey baboon"

// The ranks of the kinds of name. Each role's own ranks are added.
const (
	rankName = 100 * iota
	rankNumber
	rankKind // as "wolf_id"
	rankList
	rankID
	rankRing
	rankBareKind // as "wolf"
	rankTag
	rankOtherTag
)

// animalRank says how surely a column's name is that of the animals, 0 being the surest, or is −1.
func animalRank(name string) int {
	for _, kind := range []struct {
		rank int
		role role
	}{
		{rankName, animalNameRole}, {rankNumber, animalNumberRole}, {rankList, role{names: Key(tabular.ListName)}}, {rankID, role{names: "id"}},
		{rankRing, ringRole}, {rankTag, tagRole}, {rankOtherTag, otherTagRole},
	} {
		if rank := kind.role.rank(name); rank >= 0 {
			return kind.rank + rank
		}
	}
	key := bareKey(name)
	for animal := range strings.FieldsSeq(animalWords) {
		if before, after, found := strings.Cut(key, animal); found && before+after == "" {
			return rankBareKind
		} else if found && (before == "" || after == "") {
			if rank := slices.Index(strings.Fields("name "+idWords), before+after); rank >= 0 {
				return rankKind + rank
			}
		}
	}
	return -1
}

// A column whose name has one of these words says something of a fix, and never names its animal.
// One with an episode's word may tell animals apart without naming them.
const (
	measureWords = "year yr month week day date time timestamp hour hr minute min second sec season period night daynight diel tod light sun moon tide " +
		"behaviour behavior state status activity mode habitat landcover landuse cover cell grid cluster patch zone station receiver antenna " +
		"type fix fixes sensor method source quality class valid visible flag outlier error accuracy dop hdop pdop vdop gdop sat sats satellite satellites satcount " +
		"temp temperature voltage volt battery depth alt altitude elevation ele height speed heading course distance dist duration " +
		"index seq count checksum solution comment comments note notes x y z lon lat longitude latitude easting northing"
	episodeWords = "trip burst bout segment session deployment deploy file sex age species taxon site colony area region population group pack herd study project"
)

// nameHas reports whether one of the words stands in a name such as "GPS fix-type" or "FixType".
func nameHas(name, words string) bool {
	var spaced strings.Builder
	previous := ' '
	for _, r := range name {
		if !unicode.IsLetter(r) || unicode.IsUpper(r) && unicode.IsLower(previous) {
			spaced.WriteByte(' ')
		}
		if previous = r; unicode.IsLetter(r) {
			spaced.WriteRune(unicode.ToLower(r))
		}
	}
	known := strings.Fields(words)
	return slices.ContainsFunc(strings.Fields(spaced.String()), func(word string) bool { return slices.Contains(known, word) })
}
