// This program is built beside a client generated from the API's description, and calls the server through it.
package main

import (
	"context"
	"fmt"
	"log"
	"os"
)

func must[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}

func main() {
	ctx, client := context.Background(), must(NewClientWithResponses(os.Args[1]))
	floods := must(client.DesignFloodsWithResponse(ctx, &DesignFloodsParams{
		SiteId: &[]string{os.Args[2]}, Aep: &[]float64{0.01}, Basis: &[]DesignFloodsParamsBasis{"daily_mean"},
	}))
	for _, row := range floods.JSON200.Rows {
		var flood float64 = *row.Value
		fmt.Printf("%s %.3f\n", *row.SiteId, flood)
	}
	maxima := must(client.AnnualMaximaWithResponse(ctx, &AnnualMaximaParams{WaterYear: &[]int64{2010}, Limit: new(1)}))
	var year int64 = *maxima.JSON200.Rows[0].WaterYear
	fmt.Println(year, maxima.JSON200.Next != nil)
	fmt.Println(must(client.DesignFloodsWithResponse(ctx, &DesignFloodsParams{Aep: &[]float64{100}})).JSON400.Error)
}
