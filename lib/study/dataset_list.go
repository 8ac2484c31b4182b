package study

import (
	"spoor/lib/internal/download"
	"spoor/lib/internal/trackio"
)

// publicDataset is a data set with where it is published.
type publicDataset struct {
	DatasetInfo
	file download.File

	narrowTerms bool                         // they are shown as a warning
	animal      string                       // the ID, if the file has none
	reshape     func([]byte) ([]byte, error) // into one row a fix
}

const (
	furSealCredit   = "Yang (Seagle) Liu and Brian C. Battaile"
	furSealCitation = "Y. Liu, B. C. Battaile, J. V. Zidek and A. W. Trites (2014). Bayesian melding of the dead-reckoned path and GPS measurements for an accurate and high-resolution path of marine mammals. arXiv:1411.6683"
	furSealTerms    = "GPL (≥ 2), as the R package BayesianAnimalTracker"
)

// publicDatasets lists the data sets. Each address names a commit, so its contents never change.
var publicDatasets = []publicDataset{
	{
		DatasetInfo: DatasetInfo{
			Name:     "gazelle",
			About:    "36 Mongolian gazelles, 8,111 fixes. Each track starts at time 0 and is centred on its own mean, so they cannot be compared in place or time",
			Credit:   "C. H. Fleming, J. M. Calabrese, T. Mueller, K. A. Olson, P. Leimgruber and W. F. Fagan",
			Citation: "Fleming et al. (2014). Data from: From fine-scale foraging to home ranges: a semi-variance approach to identifying movement modes across spatiotemporal scales. Dryad, doi:10.5061/dryad.45157",
			Terms:    "GPL-3, as the R package ctmm; check the terms of the deposit at Dryad",
		},
		file: download.File{
			Name: "gazelle.rda", Size: 138368,
			URL:    "https://raw.githubusercontent.com/ctmm-initiative/ctmm/c4d29f122e7aa4dee9a7b4b2501b59398063417c/data/gazelle.rda",
			SHA256: "f4c994d3efdb550cd4564765e4cabaa6f6a4a5cae05b93d727517c4487333eed",
		},
	},
	{
		DatasetInfo: DatasetInfo{
			Name:     "buffalo",
			About:    "6 African buffalo in Kruger National Park, 17,342 fixes",
			Credit:   "P. C. Cross, J. A. Bowers, C. T. Hay, J. Wolhuter, P. Buss, M. Hofmeyr, J. T. du Toit and W. M. Getz",
			Citation: "Cross et al. (2016). Movebank Data Repository, doi:10.5441/001/1.j900f88t; and W. M. Getz, S. Fortmann-Roe, P. C. Cross, A. J. Lyons, S. J. Ryan and C. C. Wilmers (2007). LoCoH. PLoS ONE 2(2): e207",
			Terms:    "GPL-3, as the R package ctmm; check the terms of the deposit at Movebank",
		},
		file: download.File{
			Name: "buffalo.rda", Size: 353912,
			URL:    "https://raw.githubusercontent.com/ctmm-initiative/ctmm/c4d29f122e7aa4dee9a7b4b2501b59398063417c/data/buffalo.rda",
			SHA256: "b996ce2609dc285eeb63a24695257041365232575d11670c8d65eedc121bc33c",
		},
	},
	{
		DatasetInfo: DatasetInfo{
			Name:     "leroy",
			About:    "A fisher in New York State, 919 fixes",
			Credit:   "Scott LaPoint",
			Citation: "S. LaPoint, P. Gallery, M. Wikelski and R. Kays (2013). Animal behavior, cost-based corridor models, and real corridors. Landscape Ecology 28: 1615–1630, doi:10.1007/s10980-013-9910-0",
			Terms:    "Use is permitted for exploratory purposes only; for any other purpose, contact Scott LaPoint. The R package move, which holds the data, is GPL (≥ 3)",
		},
		file: download.File{
			Name: "leroy.csv.gz", Size: 85723,
			URL:    "https://raw.githubusercontent.com/cran/move/0197693d82181e2439797cc0ae801b92db526492/inst/extdata/leroy.csv.gz",
			SHA256: "341c96633ba2f862c0e1001ba05af13386721e4df5fe49922157a655bf176eb1",
		},
		narrowTerms: true,
	},
	{
		DatasetInfo: DatasetInfo{
			Name:     "elk",
			About:    "4 elk in Canada, 735 fixes, with the metres to water in dist_water. The file has no times and no projection, so the fixes are set one day apart",
			Credit:   "J. M. Morales, D. T. Haydon, J. Frair, K. E. Holsinger and J. M. Fryxell",
			Citation: "Morales et al. (2004). Extracting more out of relocation data: building movement models as mixtures of random walks. Ecology 85: 2436–2445",
			Terms:    "GPL-3, as the R package moveHMM",
		},
		file: download.File{
			Name: "elk_data.RData", Size: 6616,
			URL:    "https://raw.githubusercontent.com/cran/moveHMM/93dc250933f2096f18aeb3fe04ebc6047662bfac/data/elk_data.RData",
			SHA256: "2a90f13fc5d5ecb80813b4783efaad954f0cf560bfd58305c17650af05c46248",
		},
		reshape: numberDays,
	},
	{
		DatasetInfo: DatasetInfo{
			Name:     "fin-whales",
			About:    "8 fin whales in the Gulf of California, 314 daily positions, in days since each one's first",
			Credit:   "J. H. Ramírez-González and Y. Sun, from the tagging study of Jiménez López et al. (2019)",
			Citation: "J. H. Ramírez-González and Y. Sun (2023). arXiv:2312.09900",
			Terms:    "MIT",
		},
		file: download.File{
			Name: "fin-whales-wide.csv", Size: 8683,
			URL:    "https://raw.githubusercontent.com/joseramirezgonzalez/Integral_fractional_Brownian_motion/30d64f17c7e6a4c3be704cc1af5e36c66cb09b4e/Ballenas%20por%20dia%20y%20gravicentro.csv",
			SHA256: "00a683159eb6f676c594b456943598ee26352aae577d29b44d3e98f7f2ab77fa",
		},
		reshape: trackio.StackWide,
	},
	{
		DatasetInfo: DatasetInfo{
			Name:     "fur-seal-gps",
			About:    "The GPS fixes of Trip 1 of a northern fur seal from Bogoslof Island, Alaska, in 2009. The time zone is not stated",
			Credit:   furSealCredit,
			Citation: furSealCitation,
			Terms:    furSealTerms,
		},
		file: download.File{
			Name: "Trip1GPS.rda", Size: 4312,
			URL:    "https://raw.githubusercontent.com/cran/BayesianAnimalTracker/e44e95003d53aa7ceb99e258ee2171d9a16fc38d/data/Trip1GPS.rda",
			SHA256: "33131a23536c2074e4324e95d47d5dd46143706bb9ffe7eeaa9cb0cd15c1817f",
		},
		animal: "Trip 1",
	},
	{
		DatasetInfo: DatasetInfo{
			Name:     "fur-seal-dr",
			About:    "The dead-reckoned path of the same trip, in metres east and north of its start",
			Credit:   furSealCredit,
			Citation: furSealCitation,
			Terms:    furSealTerms,
		},
		file: download.File{
			Name: "Trip1DR.rda", Size: 19720,
			URL:    "https://raw.githubusercontent.com/cran/BayesianAnimalTracker/e44e95003d53aa7ceb99e258ee2171d9a16fc38d/data/Trip1DR.rda",
			SHA256: "31ff28c072bcfa95109bcdd623be3b3cfd58a82a67ca0617666df8c5eb2e16bf",
		},
		animal: "Trip 1",
	},
	{
		DatasetInfo: DatasetInfo{
			Name:     "fur-seal-argos",
			About:    "A northern fur seal pup's Argos fixes, with their classes",
			Credit:   "Marine Mammal Laboratory, Alaska Fisheries Science Center, NOAA",
			Citation: "Johnson, London, Lea and Durban (2008). Ecology 89: 1208–1215, doi:10.1890/07-1032.1",
			Terms:    "CC0, as the R package crawl",
		},
		file: download.File{
			Name: "northernFurSeal.rda", Size: 9503,
			URL:    "https://raw.githubusercontent.com/NMML/crawl/636aa9452eef1d7f13be3305e632aaddd96cacb3/data/northernFurSeal.rda",
			SHA256: "e37ce76207261cbbbbf32a88874f80a9cfb570e07e1e0c075a5c55dc44cf5c56",
		},
		animal: "nfs_pup",
	},
	{
		DatasetInfo: DatasetInfo{
			Name:     "deer",
			About:    "A red deer in northern Germany, 826 fixes about 6 hours apart. lib.DatasetRaster gives the forest around it",
			Credit:   "Verein für Wildtierforschung Dresden und Göttingen e.V.; the forest is from the European Commission's Joint Research Centre (Pekkarinen, Reithmaier and Strobl 2007)",
			Citation: "J. Signer, J. Fieberg and T. Avgar (2019). Animal movement tools (amt). Ecology and Evolution 9: 880–890",
			Terms:    "GPL-3, as the R package amt",
		},
		file: download.File{
			Name: "deer.rda", Size: 15041,
			URL:    "https://raw.githubusercontent.com/cran/amt/9a5f56c348b37051f9ed75732f5dd5e633bf6a17/data/deer.rda",
			SHA256: "04e94efe5ad7028411844c56dae8f79694de54140438ec9c0d637ada512f10a6",
		},
		animal: "deer",
	},
}

// deerForest is a packed raster of R's terra: 751 by 720 cells of 25 m in EPSG:3035, from the north-west corner.
var deerForest = download.File{
	Name: "sh_forest.rda", Size: 15829,
	URL:    "https://raw.githubusercontent.com/cran/amt/9a5f56c348b37051f9ed75732f5dd5e633bf6a17/data/sh_forest.rda",
	SHA256: "60f5d8c836b5e3ff60dc53a511984b9fde31cf03c8edd52656a1e2b4b633fc24",
}
