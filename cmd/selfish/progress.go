package main

import (
	"fmt"
	"io"
	"os"
	"sync"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"

	"github.com/selfish-mining/selfish/pipeline"
)

// progress shows a run as a bar on a terminal, and as plain lines in a log.
type progress struct {
	mu  sync.Mutex
	w   io.Writer
	bar *progressbar.ProgressBar // nil for a log

	// Work is counted in estimated microseconds, so that the time left means something.
	weights     map[pipeline.StageName]int64
	done, total int64
	logged      int64 // the percentage in the log's last line
	lastLine    time.Time

	stop, stopped chan struct{}
}

func newProgress(w io.Writer, stages []pipeline.Stage) *progress {
	const leastWeight = 20 * time.Millisecond // of a point whose stage gives no estimate
	p := &progress{
		w: w, weights: make(map[pipeline.StageName]int64), total: 1, lastLine: time.Now(),
		stop: make(chan struct{}), stopped: make(chan struct{}),
	}
	for _, s := range stages {
		weight := leastWeight
		if s.Work > 0 {
			weight = s.Work / time.Duration(s.Points)
		}
		p.weights[s.Name] = weight.Microseconds() + 1
		p.total += p.weights[s.Name] * int64(s.Points)
	}
	if f, ok := w.(*os.File); ok && term.IsTerminal(int(f.Fd())) && os.Getenv("TERM") != "dumb" {
		p.bar = progressbar.NewOptions64(p.total,
			progressbar.OptionSetWriter(w), progressbar.OptionSetWidth(30), progressbar.OptionSetPredictTime(true))
	}
	go func() {
		defer close(p.stopped)
		for ticks := time.Tick(200 * time.Millisecond); ; {
			p.show()
			select {
			case <-ticks:
			case <-p.stop:
				return
			}
		}
	}()
	return p
}

// show drops the bar's errors, since a bar that cannot be drawn is no reason to stop a run.
func (p *progress) show() {
	const quietFor = 10 * time.Second
	p.mu.Lock()
	defer p.mu.Unlock()
	percent := 100 * p.done / p.total
	if p.bar != nil {
		_, _ = p.bar.Set64(p.done), p.bar.RenderBlank()
	} else if percent > p.logged && time.Since(p.lastLine) > quietFor {
		p.logged = percent
		p.println(fmt.Sprintf("about %d%% done", percent))
	}
}

func (p *progress) PointDone(stage pipeline.StageName) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.done += p.weights[stage]
}

func (p *progress) StageDone(r pipeline.StageReport) {
	if r.Computed+r.Cached == 0 {
		p.Note(fmt.Sprintf("%s: done in %.1f s", r.Name, r.Seconds))
	} else {
		p.Note(fmt.Sprintf("%s: %d computed, %d cached, in %.1f s", r.Name, r.Computed, r.Cached, r.Seconds))
	}
}

func (p *progress) Note(line string) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.println(line)
}

func (p *progress) println(line string) {
	p.hide()
	fmt.Fprintln(p.w, line)
	p.lastLine = time.Now()
}

func (p *progress) close() {
	close(p.stop)
	<-p.stopped
	p.hide()
}

func (p *progress) hide() {
	if p.bar != nil {
		_ = p.bar.Clear()
	}
}
