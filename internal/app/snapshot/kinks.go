package snapshot

import (
	"bufio"
	"fmt"

	"example.com/exactpath/internal/sys/atomicfile"
	"example.com/exactpath/tvpath"
)

// kinkLog streams kinks.csv. Its buffer keeps the first error for commit.
type kinkLog struct {
	file   *atomicfile.File
	buffer *bufio.Writer
}

func newKinkLog(name string) (*kinkLog, error) {
	file, err := atomicfile.Create(name)
	if err != nil {
		return nil, err
	}
	log := &kinkLog{file: file, buffer: bufio.NewWriter(file)}
	fmt.Fprintln(log.buffer, "kink,rho,event,row,col,edge,active,plane")
	return log, nil
}

func (l *kinkLog) add(kink tvpath.Kink) {
	event, edge := "leave", "right"
	if kink.Joined {
		event = "join"
	}
	if kink.Down {
		edge = "down"
	}
	fmt.Fprintf(l.buffer, "%d,%g,%s,%d,%d,%s,%d,%d\n",
		kink.Count, kink.Rho, event, kink.Row, kink.Col, edge, kink.Active, kink.Plane)
}

func (l *kinkLog) commit() error {
	if err := l.buffer.Flush(); err != nil {
		return err
	}
	return l.file.Commit()
}

func (l *kinkLog) discard() { l.file.Close() }
