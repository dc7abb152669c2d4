package planner

// match plans a MATCH or an OPTIONAL MATCH, with all of its conditions.
func (p *planner) match(request matchRequest) Plan {
	return Plan{&Filter{request.conditions}}
}
