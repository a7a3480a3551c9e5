package tiles

import (
	"context"
	"fmt"
	"io"
	"os"
	"slices"

	"example.com/exactpath/imgio"
	"example.com/exactpath/internal/app/cutout"
	"example.com/exactpath/internal/sys/atomicfile"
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
		for _, rows := range s.rows.cut(len(o.buffer) / (p.out.Cols*p.channels() + p.rowSamples())) {
			samples := rows.len() * p.rowSamples()
			planes := slices.Collect(slices.Chunk(o.buffer[:samples], rows.len()*p.out.Cols))
			if err := shard.get(from, s, rows, planes); err != nil {
				return err
			}
			channels, err := o.restore(ctx, p, rows, planes, o.buffer[samples:])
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
func (r *run) restore(ctx context.Context, p *page, rows span, planes [][]float64, scratch []float64) ([][]float64, error) {
	var alphas [][]float64
	if len(p.out.Channels) > len(planes) || p.color == tvpath.Opponent {
		input, inputAlphas, err := p.Read(ctx, rect(span{0, p.out.Cols}, rows), scratch)
		if err != nil {
			return nil, err
		}
		p.basis.Inverse(planes, input.Planes)
		alphas = inputAlphas
		if p.color == tvpath.Opponent && r.Groups[p.group].Rho == 0 {
			planes = input.Planes // without the rounding of the way there and back
		}
	}
	if p.offset != 0 {
		for _, plane := range planes {
			for i := range plane {
				plane[i] += p.offset
			}
		}
	}
	return cutout.JoinAlpha(p.out, planes, alphas), nil
}
