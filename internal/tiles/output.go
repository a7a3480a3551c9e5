package tiles

import (
	"context"
	"fmt"
	"io"
	"os"

	"example.com/exactpath/imgio"
	"example.com/exactpath/internal/atomicfile"
	"example.com/exactpath/tvpath"
)

// writeOutput turns the shards, which hold every row in order, into the output.
func (r *run) writeOutput(ctx context.Context, shards []*shardFile, report *Report) error {
	write := func(to io.Writer) error {
		writer, err := imgio.NewWriter(to, r.Format, r.outputs(), imgio.WriteOptions{Threads: r.Settings.Threads})
		if err != nil {
			return fmt.Errorf("%s: %w", r.Out, err)
		}
		defer writer.Close()
		o := output{run: r, writer: writer, buffer: make([]float64, r.bandSamples()), total: r.samples(r.all())}
		for _, shard := range shards {
			if err := o.copyShard(ctx, shard); err != nil {
				return err
			}
		}
		err = writer.Close()
		report.Clipped, report.Notes = writer.Clipped(), writer.Notes()
		return err
	}
	if r.Stream != nil {
		return write(r.Stream)
	}
	return atomicfile.Write(r.Out, write)
}

// output is a file being written.
type output struct {
	*run
	writer      *imgio.Writer
	buffer      []float64
	done, total int
}

func (o *output) copyShard(ctx context.Context, shard *shardFile) (err error) {
	from := shard.file
	if from == nil {
		if from, err = os.Open(shard.name); err != nil {
			return err
		}
		defer from.Close()
	}
	defer func() { shard.buffer = nil }()
	for _, s := range shard.stripes {
		p := s.page
		for _, rows := range s.rows.cut(len(o.buffer) / (p.out.Cols*len(p.in.Channels) + p.rowSamples())) {
			samples := rows.len() * p.rowSamples()
			planes := carve(o.buffer, p.basis.Planes(), rows.len()*p.out.Cols)
			if err := shard.get(from, s, rows, planes); err != nil {
				return err
			}
			channels, err := pageReader{p, o.Input}.restore(ctx, rows, planes, o.buffer[samples:])
			if err != nil {
				return err
			}
			if err := o.writer.Write(ctx, channels); err != nil {
				return err
			}
			o.done += samples
			o.progress(Writing, o.done, o.total)
		}
	}
	return nil
}

// restore turns rows of the solved planes into the output's channels. Alpha, and
// colour pixels that lack a channel, come from the input, by way of scratch.
func (p pageReader) restore(ctx context.Context, rows span, planes [][]float64, scratch []float64) ([][]float64, error) {
	input := make([][]float64, len(p.in.Channels))
	if len(p.alphas) > 0 || p.color == tvpath.Opponent {
		var err error
		if input, err = p.channels(ctx, rect(span{0, p.out.Cols}, rows), scratch); err != nil {
			return nil, err
		}
	}
	p.basis.Inverse(planes, pick(input, p.colors))
	if p.offset != 0 {
		for _, plane := range planes {
			for i := range plane {
				plane[i] += p.offset
			}
		}
	}
	if p.color == tvpath.Gray {
		return append(planes, pick(input, p.alphas)...), nil
	}
	for k, c := range p.colors {
		input[c] = planes[k]
	}
	return input, nil
}
