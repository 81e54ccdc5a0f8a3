package decode

import "github.com/ethereum/go-ethereum/common"

// permit2Address is derived from Permit2's code, so it is the same contract on every chain.
var permit2Address = common.HexToAddress("0x000000000022D473030F116dDEE9F6B43aC78BA3")

const arbitrumOne = 42161

// chain lists the known deployments on one chain. Addresses are in checksum case.
type chain struct {
	wrapped   string
	v2Factory string            // of its Universal Routers; empty where Uniswap's sources disagree
	contracts map[string]string // address to decoder name
}

// The addresses are from each protocol's published deployment files.
var chains = map[uint64]chain{
	1: { // Ethereum
		wrapped:   "0xC02aaA39b223FE8D0A0e5C4F27eAD9083C756Cc2",
		v2Factory: "0x5C69bEe701ef814a2B6a3EDD4B1652CB9cc5aA6f",
		contracts: map[string]string{
			"0x7a250d5630B4cF539739dF2C5dAcb4c659F2488D": "uniswap-v2",
			"0xE592427A0AEce92De3Edee1F18E0157C05861564": "uniswap-swaprouter",
			"0x68b3465833fb72A70ecDF485E0e4C7bD8665Fc45": "uniswap-swaprouter02",
			"0xEf1c6E67703c7BD7107eed8303Fbe6EC2554BF6B": "universal-router-1.0",
			"0x3fC91A3afd70395Cd496C647d5a6CC9D4B2b7FAD": "universal-router-1.2",
			"0x66a9893cC07D91D95644AEDD05D03f95e1dBA8Af": "universal-router-2.0",
			"0x4C82D1fBFe28C977cBB58D8C7FF8FCF9F70a2cCA": "universal-router-2.1.1",
			"0xCb640A86855f1A828c27241bA364348de28abe66": "universal-router-2.2",
			"0x02E5be68D46DAc0B524905bfF209cf47EE6dB2a9": "uniswap-swapproxy",
			"0x1111111254EEB25477B68fb85Ed929f73A960582": "1inch-v5",
			"0x111111125421cA6dc452d289314280a0f8842A65": "1inch-v6",
		},
	},
	8453: { // Base
		wrapped:   "0x4200000000000000000000000000000000000006",
		v2Factory: "0x8909Dc15e40173Ff4699343b6eB8132c65e18eC6",
		contracts: map[string]string{
			"0x4752ba5DBc23f44D87826276BF6Fd6b1C372aD24": "uniswap-v2",
			"0x2626664c2603336E57B271c5C0b26F421741e481": "uniswap-swaprouter02",
			"0x3fC91A3afd70395Cd496C647d5a6CC9D4B2b7FAD": "universal-router-1.2",
			"0xeC8B0F7Ffe3ae75d7FfAb09429e3675bb63503e4": "universal-router-1.2",
			"0x6fF5693b99212Da76ad316178A184AB56D299b43": "universal-router-2.0",
			"0xFdf682F51FE81Aa4898F0AE2163d8A55c127fbC7": "universal-router-2.1.1",
			"0x02E5be68D46DAc0B524905bfF209cf47EE6dB2a9": "uniswap-swapproxy",
			"0x1111111254EEB25477B68fb85Ed929f73A960582": "1inch-v5",
			"0x111111125421cA6dc452d289314280a0f8842A65": "1inch-v6",
		},
	},
	arbitrumOne: {
		wrapped:   "0x82aF49447D8a07e3bd95BD0d56f35241523fBab1",
		v2Factory: "0xf1D7CC64Fb4452F05c498126312eBE29f30Fbcf9",
		contracts: map[string]string{
			"0x4752ba5DBc23f44D87826276BF6Fd6b1C372aD24": "uniswap-v2",
			"0xE592427A0AEce92De3Edee1F18E0157C05861564": "uniswap-swaprouter",
			"0x68b3465833fb72A70ecDF485E0e4C7bD8665Fc45": "uniswap-swaprouter02",
			"0x4C60051384bd2d3C01bfc845Cf5F4b44bcbE9de5": "universal-router-1.0",
			"0x5E325eDA8064b456f4781070C0738d849c824258": "universal-router-1.2",
			"0xeC8B0F7Ffe3ae75d7FfAb09429e3675bb63503e4": "universal-router-1.2",
			"0xA51afAFe0263b40EdaEf0Df8781eA9aa03E381a3": "universal-router-2.0",
			"0x8B844f885672f333Bc0042cB669255f93a4C1E6b": "universal-router-2.1.1",
			"0x02E5be68D46DAc0B524905bfF209cf47EE6dB2a9": "uniswap-swapproxy",
			"0x1111111254EEB25477B68fb85Ed929f73A960582": "1inch-v5",
			"0x111111125421cA6dc452d289314280a0f8842A65": "1inch-v6",
			"0xb87a436B93fFE9D75c5cFA7bAcFff96430b09868": "gmx-v1", // PositionRouter
			"0xaBBc5F99639c9B6bCb58544ddf04EFA6802F4064": "gmx-v1", // Router
			"0x7dE39FF2e232A2203196788d37e234cF8F1b83f1": "gmx-v2", // ExchangeRouters, newest first
			"0x1C3fa76e6E1088bCE750f23a5BFcffa1efEF6A41": "gmx-v2",
			"0x87d66368cD08a7Ca42252f5ab44B2fb6d1Fb8d15": "gmx-v2",
			"0x602b805EedddBbD9ddff44A7dcBD46cb07849685": "gmx-v2",
			"0x900173A66dbD345006C51fA35fA3aB760FcD843b": "gmx-v2",
			"0x69C527fC77291722b52649E45c838e41be8Bf5d5": "gmx-v2",
			"0x7C68C7866A64FA2160F78EEaE12217FFbf871fa8": "gmx-v2",
		},
	},
	11155111: { // Sepolia
		wrapped: "0xfFf9976782d46CC05630D1f6eBAb18b2324d6B14",
		contracts: map[string]string{
			"0xeE567Fe1712Faf6149d80dA1E6934E354124CfE3": "uniswap-v2",
			"0x3bFA4769FB09eefC5a80d6E87c3B9C650f7Ae48E": "uniswap-swaprouter02",
			"0x3fC91A3afd70395Cd496C647d5a6CC9D4B2b7FAD": "universal-router-1.2",
			"0x3A9D48AB9751398BbFa63ad67599Bb04e4BdF98b": "universal-router-2.0",
			"0x7DfD4F31be6814D2906BDE155c3e1B146EAc1468": "universal-router-2.1.1",
			"0xB0C89059d7190EDb17eFF19829cc009cEe923916": "universal-router-2.2",
			"0x02E5be68D46DAc0B524905bfF209cf47EE6dB2a9": "uniswap-swapproxy",
		},
	},
	84532: { // Base Sepolia
		wrapped:   "0x4200000000000000000000000000000000000006",
		v2Factory: "0x7Ae58f10f7849cA6F5fB71b7f45CB416c9204b1e",
		contracts: map[string]string{
			"0x1689E7B1F10000AE47eBfE339a4f69dECd19F602": "uniswap-v2",
			"0x94cC0AaC535CCDB3C01d6787D6413C739ae12bc4": "uniswap-swaprouter02",
			"0x492E6456D9528771018DeB9E87ef7750EF184104": "universal-router-2.0", // the SDK's
			"0x95273d871c8156636e114b63797d78D7E1720d81": "universal-router-2.0", // the router repository's
			"0x8B844f885672f333Bc0042cB669255f93a4C1E6b": "universal-router-2.1.1",
			"0x02E5be68D46DAc0B524905bfF209cf47EE6dB2a9": "uniswap-swapproxy",
		},
	},
}
