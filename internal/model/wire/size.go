package wire

// MinMessageCap is the lowest cap that may be set on a message's size. Below it, the longest
// IDs would leave an event no room for the root of its tree.
const MinMessageCap = 8 << 10

// AnswerMemory estimates what it takes to send an answer of some size: its parts, its JSON as that grows, and the message around it.
func AnswerMemory(jsonBytes int) int { return 4 * jsonBytes }
