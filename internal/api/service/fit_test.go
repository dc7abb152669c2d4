package service

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/armp/armp/relations"
)

func TestFitJobCutsTheErrorBeforeItDropsTheSuggestion(t *testing.T) {
	job := relations.Job{
		State: relations.JobFailed, ExecutionError: strings.Repeat("x", 5000),
		SuggestedMapping: &relations.Mapping{ID: strings.Repeat("y", 1000)}, SuggestedSheet: "Pumps",
	}
	assert.Equal(t, job.SuggestedMapping, FitJob(job, 2000).SuggestedMapping)
	assert.Nil(t, FitJob(job, 1000).SuggestedMapping)
	assert.Empty(t, FitJob(job, 1000).SuggestedSheet)
}
