package graphstore_test

import (
	"encoding/json"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/testkit"
)

// modelSensor is the naive model of all that a tenant knows of one sensor. Its rooms have no rows, so sensors do not bear on each other.
type modelSensor struct {
	// name is the tenant's, and nameInFile that in the dataset's last file, or "" if the dataset does not have it.
	name, nameInFile string
	// values is nil if it has no record. asserted has each dataset's.
	values   map[string]int
	asserted map[string]map[string]int
	// rooms has who wants it in each: a dataset, "hand", or "moved" for a move in the place of the synced dataset's.
	rooms map[string]map[string]bool
}

type modelRow struct {
	name, room string
	values     map[string]int
}

func (r modelRow) String() string {
	values, _ := json.Marshal(r.values)
	return fmt.Sprintf("%s %s; %s > %[1]s;", r.name, values, r.room)
}

func newModelSensor(name string) *modelSensor {
	return &modelSensor{name: name, asserted: map[string]map[string]int{}, rooms: map[string]map[string]bool{}}
}

func (s *modelSensor) write(who string, row modelRow) {
	if s.values == nil {
		s.values = map[string]int{}
	}
	maps.Copy(s.values, row.values)
	if s.rooms[row.room] == nil {
		s.rooms[row.room] = map[string]bool{}
	}
	s.rooms[row.room][who] = true
	if who != "hand" {
		asserted := maps.Clone(row.values)
		for key, value := range s.asserted[who] {
			if s.values[key] == value {
				asserted[key] = value
			}
		}
		s.asserted[who] = asserted
	}
}

func (s *modelSensor) move(from, to string) {
	old := s.rooms[from]
	delete(s.rooms, from)
	s.rooms[to] = map[string]bool{"hand": true, "moved": old["north"] || old["moved"], "south's moved": old["south"] || old["south's moved"]}
}

// sync takes the sensor's row, or nil if the file lacks it.
func (s *modelSensor) sync(row *modelRow) {
	oldName := row != nil && row.name == s.nameInFile && row.name != s.name
	for key, value := range s.asserted["north"] {
		if !oldName && s.values[key] == value && s.asserted["south"][key] != value {
			delete(s.values, key)
		}
	}
	for room, who := range s.rooms {
		if who["north"] || who["moved"] && row != nil {
			who["north"], who["moved"] = false, false
			if !who["south"] && (row == nil || room != row.room) {
				delete(s.rooms, room)
			}
		}
	}
	switch {
	case row == nil && s.nameInFile != "" && s.asserted["south"] == nil:
		*s = *newModelSensor(s.name)
	case row == nil:
		s.nameInFile, s.asserted["north"] = "", nil
	case oldName:
		s.write("north", modelRow{room: row.room, values: map[string]int{}})
	default:
		s.name, s.nameInFile, s.asserted["north"] = row.name, row.name, nil
		s.write("north", *row)
	}
}

func (s *modelSensor) state() (state []string) {
	if s.values != nil {
		values, _ := json.Marshal(s.values)
		state = append(state, s.name+" "+string(values))
	}
	for room := range s.rooms {
		state = append(state, room+" > "+s.name)
	}
	return state
}

// modelSite draws the steps of a history, and takes the model through them.
type modelSite struct {
	*rand.Rand
	sensors []*modelSensor
	names   int
}

func (m *modelSite) row(name string) modelRow {
	row := modelRow{name, fmt.Sprint("R/", m.IntN(4)), map[string]int{}}
	for range m.IntN(4) {
		row.values[string(rune('a'+m.IntN(3)))] = 1 + m.IntN(2)
	}
	return row
}

func (m *modelSite) newName() string {
	m.names++
	return fmt.Sprint("S/s", m.names)
}

// other returns a step that is no sync.
func (m *modelSite) other() string {
	s := m.sensors[m.IntN(len(m.sensors))]
	rooms, row := slices.Sorted(maps.Keys(s.rooms)), m.row(s.name)
	switch kind := m.IntN(10); {
	case kind < 4 && len(rooms) > 0 && s.rooms[row.room] == nil:
		from := rooms[m.IntN(len(rooms))]
		s.move(from, row.room)
		return fmt.Sprintf("hand: move %s %s %s", s.name, row.room, from)
	case kind == 4 && s.nameInFile != "":
		old := s.name
		s.name = m.newName()
		return fmt.Sprintf("hand: rename %s %s", old, s.name)
	case kind == 5:
		s.write("south", row)
		return "other:" + row.String()
	case kind == 6:
		s.write("north", row)
		s.nameInFile = s.name
		return "import:" + row.String()
	}
	s.write("hand", row)
	return "hand:" + row.String()
}

// file returns the rows of the next sync.
func (m *modelSite) file() (rows string) {
	for _, s := range m.sensors {
		name := s.name
		switch kind := m.IntN(8); {
		case kind == 0:
			s.sync(nil)
			continue
		case s.nameInFile == "":
		case kind < 5:
			name = s.nameInFile
		case kind == 5 && s.name == s.nameInFile:
			name = map[byte]string{'S': "M", 'M': "S"}[name[0]] + name[1:]
		}
		row := m.row(name)
		s.sync(&row)
		rows += row.String()
	}
	return rows
}

func TestSyncsInRandomHistoriesMatchTheModel(t *testing.T) {
	t.Parallel()
	database := newSyncDatabase(t)
	for seed := range uint64(testkit.Size(1, 6)) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			s, model := database.site(t, ""), &modelSite{Rand: rand.New(rand.NewPCG(seed, 16))}
			for range 8 {
				model.sensors = append(model.sensors, newModelSensor(model.newName()))
			}
			var history []string
			for range testkit.Size(8, 20) {
				for range 6 {
					history = append(history, model.other())
					s.do(history[len(history)-1])
				}
				last, rows := model.other(), model.file()
				history = append(history, last, "sync:"+rows)
				newFile := func() *file { return &file{changes: changesOf(rows), table: true} }
				var err error
				if strings.HasPrefix(last, "hand:") && !strings.Contains(last, "rename") && model.IntN(2) == 0 {
					_, _, err = s.racedSync(newFile(), last)
				} else {
					s.do(last)
					_, err = s.sync(newFile)
				}
				require.NoError(t, err)

				var want []string
				for _, sensor := range model.sensors {
					want = append(want, sensor.state()...)
				}
				require.ElementsMatch(t, want, s.state(), strings.Join(history, "\n"))
			}
		})
	}
}
