package values_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/armp/armp/internal/testkit/filetest"
)

func TestWarnsOfAStrayTextAmongNumbers(t *testing.T) {
	warnings := filetest.Warnings(t, `type,id,battery,name,level,code
E,1,n/a,Hall,1,'007
E,2,15,101,,8
E,3,84,Loft,2.5,9
`, filetest.Options{})
	assert.Equal(t, []string{`line 2, column 3 (battery): "n/a" is no number, so the whole column is text, which a filter's < and > do not match`}, warnings)
}
