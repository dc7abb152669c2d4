package httpapi

import (
	"github.com/armp/armp/internal/service"
)

func (x *exchange) operation() error {
	body, err := x.readAll()
	if err != nil {
		return err
	}
	var answer service.Answer
	if answer, err = x.server.Service.Operate(x.ctx, x.r.PathValue("operation"), x.call, body); err != nil {
		return err
	}
	return x.relay(answer)
}
