package suggest

import "strings"

// meaning is a set of things that a word, or a column's name, may say of the column.
type meaning uint32

const (
	meansID meaning = 1 << iota
	// meansSerial is an identifier that someone else has given, such as the maker.
	meansSerial
	meansNumber
	meansName
	meansType
	meansSubtype
	meansThing
	meansParent
	meansChild
	meansPath
	meansPlace
	// meansMaybePlace is a word such as "level", which needs other evidence.
	meansMaybePlace
	// meansRoomName is a word for cells, such as "kitchen".
	meansRoomName
	// meansGroup may nest, as countries and cities do, but is more often only said of a row.
	meansGroup
	meansSource
	meansTarget
	meansRelation
	// meansAttribute is said of a row, and is neither its type nor its place, however its cells repeat.
	meansAttribute
	meansQuantity
	// meansCode is text that may look like a number.
	meansCode
	meansNothing
)

// has reports whether m has any of some meanings.
func (m meaning) has(some meaning) bool { return m&some != 0 }

// depth orders places, outermost first.
type depth int

const (
	anyDepth depth = iota
	regionDepth
	siteDepth
	buildingDepth
	wingDepth
	floorDepth
	roomDepth
	rackDepth
)

// entry is what is known of a word.
type entry struct {
	meaning meaning
	depth   depth
	// english stands in where no type can be made of the word's own letters.
	english string
}

// vocabulary has words in lower case, without accents. It only tips the balance: a column whose
// name is not here is judged by its cells. Each list starts with English.
var vocabulary = indexWords([]wordList{
	{meansID, anyDepth, `id identifier tag key code ref reference uuid guid uid ident kennung kennzeichen schlussel inventar inventory
		identifiant repere inventaire codigo clave codice kod kode tunnus код ид 编号 コード`},
	{meansSerial | meansCode, anyDepth, `serial sn barcode eui deveui mac imei iccid serie serien seri seriale barres barkod`},
	{meansNumber, anyDepth, `number no nr num nummer numero numer numarası cislo номер 番号`},
	{meansName, anyDepth, `name label title hostname slug bezeichnung nom libelle designation nombre nome naam navn namn nazwa nazev nimi
		adı isim имя название наименование 名称 名前 名`},
	{meansType, anyDepth, `type kind class category role typ art kategorie klasse categorie classe famille tipo categoria clase soort
		rodzaj kategori kategoria druh tyyppi tur тип вид категория 类型 種類 種別`},
	{meansSubtype | meansType, anyDepth, `subtype subcategory profile untertyp`},
	{meansThing, anyDepth, `asset device sensor meter point equipment equip machine gateway controller component pump valve fan boiler
		chiller ahu vav fcu thermostat actuator panel breaker transformer inverter camera lamp light luminaire router switch server
		printer laptop vehicle motor compressor detector tank door cable node
		gerat anlage zahler maschine pumpe ventil fuhler leuchte melder capteur compteur equipement appareil pompe vanne
		dispositivo equipo medidor bomba sensore apparaat czujnik urzadzenie датчик устройство 设备 機器`},
	{meansParent, anyDepth, `parent container within inside belongs contained superior superord superordinate
		ubergeordnet ubergeordnete ubergeordneter ubergeordnetes
		eltern pere padre pai genitore ouder nadrzedny ust родитель 親 上级`},
	{meansChild, anyDepth, `child enfant hijo figlio 子`},
	{meansPath, anyDepth, `path hierarchy breadcrumb pfad hierarchie chemin ruta percorso caminho sciezka путь 路径 パス`},

	{meansPlace, anyDepth, `location place loc where located standort einbauort aufstellort aufstellungsort einsatzort
		lokation emplacement lieu localisation ubicacion
		localizacion localizacao ubicazione luogo locatie lokalizacja umisteni plats placering sijainti konum yer
		место расположение местоположение 位置 場所`},
	{meansMaybePlace, anyDepth, `area zone space section sector line bay cell aisle bereich linie abschnitt ligne secteur zona linea ort`},
	{meansMaybePlace, regionDepth, `region district regio regione регион`},
	{meansPlace, siteDepth, `site campus plant facility factory premises depot liegenschaft werk usine etablissement sitio sede sito
		stabilimento vestiging площадка 园区 拠点`},
	{meansPlace, buildingDepth, `building bldg warehouse gebaude haus halle batiment immeuble edificio predio gebouw budynek budova
		byggnad bygning rakennus bina epulet здание корпус 建筑 楼栋 建物 棟`},
	{meansMaybePlace, buildingDepth, `block house hall tower`},
	{meansPlace, wingDepth, `wing flugel trakt aile`},
	{meansPlace, floorDepth, `floor storey etage geschoss stockwerk piso planta piano andar verdieping pietro patro podlazi vaning
		etasje kerros kat emelet этаж 楼层 階`},
	{meansMaybePlace, floorDepth, `level lvl deck ebene niveau nivel livello`},
	{meansPlace, roomDepth, `room apartment raum zimmer wohnung salle sala habitacion stanza locale ruimte kamer lokaal pokoj
		pomieszczenie mistnost rum huone oda terem комната помещение кабинет 房间 部屋`},
	{meansMaybePlace, roomDepth, `office suite piece local bureau`},
	{meansPlace, rackDepth, `rack cabinet shelf schrank regal armoire baie`},
	{meansRoomName, roomDepth, `kitchen lobby lab laboratory reception corridor hallway basement roof garage workshop bedroom bathroom
		canteen attic kuche buro flur keller lager labor werkstatt cuisine couloir atelier cocina oficina`},
	{meansGroup, anyDepth, `country city town county province company organization organisation department dept division team group
		land stadt firma abteilung gruppe pays ville societe groupe pais ciudad`},

	{meansSource, anyDepth, `source from src origin upstream von quelle origine origen desde`},
	{meansTarget, anyDepth, `target to dst dest destination downstream nach ziel cible vers destino hasta`},
	{meansRelation, anyDepth, `relation rel relationship predicate beziehung relacion`},

	{meansAttribute | meansCode, anyDepth, `model version firmware revision phone telephone fax zip postcode postal sku order invoice
		modell telefon plz modele modelo modello malli модель 型号 型番`},
	{meansAttribute, anyDepth, `manufacturer make maker brand vendor supplier contractor oem product series family variant platform os
		status state condition health priority criticality severity active enabled archived writable readable
		description desc note comment remark detail info information unit uom currency color colour material protocol format data
		owner tenant customer user username person manager technician worker employee contact email assigned assignee checked checkout
		address street url website ip date time timezone year month day created updated installed warranty expiry
		use usage purpose function mode language face default fieldset maintenance schedule
		hersteller marke fabrikat lieferant produkt baureihe zustand beschreibung bemerkung kommentar einheit farbe nutzung
		verantwortlich verantwortlicher benutzer kunde adresse strasse datum baujahr
		fabricant marque fournisseur gamme statut etat commentaire unite couleur responsable utilisateur
		fabricante marca proveedor estado descripcion unidad fecha produttore stato descrizione fabrikant merk leverancier
		producent marka stan opis vyrobce stav tillverkare valmistaja tila uretici durum tanım gyarto
		производитель марка статус состояние описание 制造商 厂商 品牌 状态 メーカー 状態`},
	{meansQuantity, anyDepth, `quantity qty count amount total cost price value reading size length width height weight capacity
		volume power voltage current rating speed battery temperature temp humidity pressure signal rssi noise fill water
		min max interval frequency seat lat lon lng latitude longitude x y z sqm sqft position index port channel
		menge anzahl preis kosten wert flache leistung quantite prix cout valeur surface puissance cantidad precio`},
	{meansNothing, anyDepth, `the of in is de du des la le l d del der di`},
})

type wordList struct {
	meaning meaning
	depth   depth
	words   string
}

func indexWords(lists []wordList) map[string]entry {
	index := map[string]entry{}
	for _, list := range lists {
		words := strings.Fields(list.words)
		for _, word := range words {
			index[simplify(word)] = entry{meaning: list.meaning, depth: list.depth, english: words[0]}
		}
	}
	return index
}

// relationOfName has the names of columns that say how a row is related to another, and that relation as it reads from the row.
var relationOfName = map[string]string{
	"feeds": "FEEDS", "downstream": "FEEDS", "fed by": "INVERSE_OF_FEEDS", "fed from": "INVERSE_OF_FEEDS", "upstream": "INVERSE_OF_FEEDS",
	"serves": "SERVES", "served by": "INVERSE_OF_SERVES", "powers": "POWERS", "powered by": "INVERSE_OF_POWERS",
	"supplies": "SUPPLIES", "supplied by": "INVERSE_OF_SUPPLIES", "monitors": "MONITORS", "monitored by": "INVERSE_OF_MONITORS",
	"manages": "MANAGES", "managed by": "IS_MANAGED_BY", "manager": "IS_MANAGED_BY", "reports to": "IS_MANAGED_BY",
	"controls": "CONTROLS", "controlled by": "IS_CONTROLLED_BY", "supports": "SUPPORTS", "supported by": "IS_SUPPORTED_BY",
	"contains": "CONTAINS", "child": "CONTAINS", "connected to": "CONNECTS_TO", "connects to": "CONNECTS_TO",
	"depends on": "DEPENDS_ON", "replaces": "REPLACES", "replaced by": "INVERSE_OF_REPLACES", "backup": "BACKUP",
}
