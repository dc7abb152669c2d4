package wire

// MinMessageCap is the lowest cap that may be set on a message's size. Below it, the longest
// IDs would leave an event no room for the root of its tree.
const MinMessageCap = 8 << 10
