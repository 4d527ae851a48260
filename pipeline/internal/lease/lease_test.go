package lease

import (
	"errors"
	"os"
	"testing"
	"testing/synctest"
	"time"
)

func TestOneHolderAtATime(t *testing.T) {
	dir := t.TempDir()
	held, err := Take(dir)
	if err != nil {
		t.Fatal(err)
	}
	_, err = Take(dir)
	if busy, _ := errors.AsType[*Busy](err); busy == nil || busy.remote || !held.Held() {
		t.Errorf("a second taker got %v", err)
	}
	held.Release()
	if left, _ := os.ReadDir(dir); len(left) > 0 {
		t.Errorf("%v is left", left)
	}
}

func TestAHolderKeepsItsFileYoung(t *testing.T) {
	dir := t.TempDir()
	synctest.Test(t, func(t *testing.T) {
		l, err := Take(dir)
		if err != nil {
			t.Fatal(err)
		}
		defer l.Release()
		_, taken := l.read()
		if err := os.Chtimes(l.path(holderFile), time.Time{}, taken.Add(-Expiry)); err != nil {
			t.Fatal(err)
		}
		time.Sleep(Expiry / 2)
		synctest.Wait()
		if _, written := l.read(); written.Before(taken) || !l.Held() {
			t.Errorf("it was taken at %v, and last written at %v", taken, written)
		}
	})
}
