package suggest

import "slices"

// partition puts each row of a sample in a group. Groups are numbered from 1 with no gaps, and a row in group 0 is in none.
type partition []int32

// partitionBy groups the rows that agree in all of some columns, of which there is at least one.
func partitionBy(columns ...*column) partition {
	groups := columns[0].groups
	for _, c := range columns[1:] {
		numbers := map[[2]int32]int32{}
		joint := make(partition, len(groups))
		for row := range groups {
			pair := [2]int32{groups[row], c.groups[row]}
			if pair != [2]int32{} && numbers[pair] == 0 {
				numbers[pair] = int32(len(numbers) + 1) //nolint:gosec // A sample has few rows.
			}
			joint[row] = numbers[pair]
		}
		groups = joint
	}
	return groups
}

func (p partition) count() int { return int(slices.Max(p)) }

func (p partition) isUnique() bool { return p.count() == len(p) }

// repeats counts the rows whose group has been met before. Only those can show that a rule holds.
func (p partition) repeats() int {
	grouped := 0
	for _, group := range p {
		if group != 0 {
			grouped++
		}
	}
	return grouped - p.count()
}

// determines reports whether each group lies within one of another partition, as a room does within a building.
func (p partition) determines(outer partition) bool {
	outerOf := make(partition, p.count()+1)
	for row, group := range p {
		if group == 0 || outer[row] == 0 {
			continue
		}
		if outerOf[group] != 0 && outerOf[group] != outer[row] {
			return false
		}
		outerOf[group] = outer[row]
	}
	return true
}

// isContiguous reports whether each group's rows stand together.
func (p partition) isContiguous() bool {
	var latest int32
	for _, group := range p {
		if group != 0 && group < latest {
			return false
		}
		latest = max(latest, group)
	}
	return true
}
