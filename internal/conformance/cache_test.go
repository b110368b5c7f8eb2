package conformance_test

import (
	"encoding/binary"
	"runtime"
	"sync"
	"testing"

	"github.com/gel/gel"
	"github.com/gel/gel/internal/testkit"
)

func TestAnEnumKeepsItsID(t *testing.T) {
	enum := func(member string) *gel.Descriptor {
		data := testkit.JoinBlocks("07" + someIDHex + testkit.SizedTextHex("E") + "01 0000 0001" + testkit.SizedTextHex(member))
		return testkit.Must(gel.ParseDescriptor(data))(t)
	}
	testkit.Must(gel.Marshal("old", enum("old")))(t)
	_, err := gel.Marshal("old", enum("new"))
	testkit.Fails(t, err, gel.ErrRange, `"new"`)
}

func TestDescriptorsFromOutsideAreNotKept(t *testing.T) {
	data := testkit.Must(descriptorFor("object{a: int64}").MarshalBinary())(t)
	inShapeID := data[45:]
	want := fromHex(recordHex(oneHex))
	heapAfter := func(descriptors int) uint64 {
		for range descriptors {
			binary.BigEndian.PutUint32(inShapeID, binary.BigEndian.Uint32(inShapeID)+1)
			d := testkit.Must(gel.ParseDescriptor(data))(t)
			testkit.Equal(t, want, testkit.Must(gel.Marshal(withA(1), d))(t))
		}
		var m runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&m)
		return m.HeapAlloc
	}
	before := heapAfter(500)
	after := heapAfter(3000)
	if after > before+256<<10 {
		t.Errorf("the heap grew from %d to %d bytes", before, after)
	}
}

func TestPlansAreSharedSafely(t *testing.T) {
	type links struct {
		Lead     *struct{ Name []byte }
		Director *person
	}
	c := testkit.ResultNamed(t, "one shape twice")
	d := c.Parse(t)
	idFirst := descriptorFor("object{id: int64, size: int64}")
	sizeFirst := descriptorFor("object{size: int64, id: int64}")
	var wg sync.WaitGroup
	for range 8 {
		wg.Go(func() {
			for range 50 {
				var v links
				var a, b Base
				testkit.Equal(t, nil, gel.Unmarshal(c.Rows[0], &v, d))
				testkit.Equal(t, "Bo Reyes, Ada Quill", string(v.Lead.Name)+", "+v.Director.Name)
				testkit.Equal(t, nil, gel.Unmarshal(fromHex(recordHex(oneHex, twoHex)), &a, idFirst))
				testkit.Equal(t, nil, gel.Unmarshal(fromHex(recordHex(twoHex, oneHex)), &b, sizeFirst))
				testkit.Equal(t, [2]Base{{ID: 1, Size: 2}, {ID: 1, Size: 2}}, [2]Base{a, b})
				out, _ := gel.Marshal(object{"id": 1, "size": int8(2)}, idFirst)
				testkit.Equal(t, fromHex(recordHex(oneHex, twoHex)), out)
			}
		})
	}
	wg.Wait()
}
