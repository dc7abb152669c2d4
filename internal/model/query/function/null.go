package function

import "github.com/armp/armp/internal/model/query/value"

func coalesce(_ *Env, args [][]value.Value, out []value.Value) error {
	clear(out)
	for _, column := range args {
		for i := range out {
			if out[i].IsNull() {
				out[i] = column[i]
			}
		}
	}
	return nil
}

func exists(_ *Env, args [][]value.Value, out []value.Value) error {
	for i := range out {
		out[i] = value.Bool(!args[0][i].IsNull())
	}
	return nil
}
