package imgio_test

import (
	"bytes"
	"context"
	"fmt"
	"log"

	"example.com/exactpath/imgio"
)

// This copies a stack page by page, as floats, with its calibration.
func Example() {
	ctx := context.Background()
	r, err := imgio.Open(ctx, "testdata/files/imagej.tif", imgio.ReadOptions{})
	if err != nil {
		log.Fatal(err)
	}
	defer r.Close()

	pages := r.Pages()
	for i, page := range pages {
		pages[i] = page.WithSample(imgio.Float32)
	}
	var out bytes.Buffer
	w, err := imgio.NewWriter(&out, imgio.TIFF, pages, imgio.WriteOptions{})
	if err != nil {
		log.Fatal(err)
	}
	for i := range pages {
		planes, err := r.Read(ctx, i)
		if err != nil {
			log.Fatal(err)
		}
		if err := w.Write(ctx, planes); err != nil {
			log.Fatal(err)
		}
	}
	if err := w.Close(); err != nil {
		log.Fatal(err)
	}
	fmt.Println(len(pages), "pages of", pages[0].Cols, "by", pages[0].Rows)
	// Output: 6 pages of 21 by 18
}

func ExampleCheck() {
	page := imgio.Page{Rows: 480, Cols: 640, Channels: []imgio.Channel{imgio.Gray}, Sample: imgio.Uint16}
	_, err := imgio.Check(imgio.JPEG, []imgio.Page{page})
	fmt.Println(err)
	// Output: JPEG cannot hold uint16 samples: their range or precision would be lost; use Page.WithSample(Uint8), .png, .tif, .fits or .npy
}
