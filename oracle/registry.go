package oracle

import (
	"time"

	"github.com/ethereum/go-ethereum/common"
)

// deployment is what is built in for one chain. The first listing is the wrapped native token.
type deployment struct {
	sequencer, supra common.Address
	listings         []listing
}

// listing is a well-known token. Its price is the product of its feeds.
type listing struct {
	token  common.Address
	stable bool
	pair   *SupraPair
	feeds  []feed
}

// A Supra index names the same pair on every chain.
var (
	pairLINK = SupraPair{Index: 2, QuotedUSDT: true}
	pairBTC  = SupraPair{Index: 18}
	pairETH  = SupraPair{Index: 19}
	pairUSDT = SupraPair{Index: 48}
	pairUSDC = SupraPair{Index: 89}
)

func proxy(address, description string, decimals uint8, heartbeatSeconds int) feed {
	return feed{
		address:     common.HexToAddress(address),
		description: description,
		decimals:    decimals,
		heartbeat:   time.Duration(heartbeatSeconds) * time.Second,
	}
}

// registry comes from published lists and was never read from a live chain, so each feed is checked
// against its description and decimals whenever it is read. Where a testnet feed's figures are not
// published, any decimals are accepted and the heartbeat is taken to be a day.
var registry = map[uint64]deployment{
	1: { // Ethereum
		supra: common.HexToAddress("0xD02cc7a670047b6b012556A88e275c685d25e0c9"),
		listings: []listing{
			{ // WETH
				token: common.HexToAddress("0xC02aaA39b223FE8D0A0e5C4F27eAD9083C756Cc2"), pair: &pairETH,
				feeds: []feed{proxy("0x5f4eC3Df9cbd43714FE2740f5E3616155c5b8419", "ETH / USD", 8, 3600)},
			},
			{ // USDC
				token: common.HexToAddress("0xA0b86991c6218b36c1d19D4a2e9Eb0cE3606eB48"), stable: true, pair: &pairUSDC,
				feeds: []feed{proxy("0x8fFfFfd4AfB6115b954Bd326cbe7B4BA576818f6", "USDC / USD", 8, 82800)},
			},
			{ // USDT
				token: common.HexToAddress("0xdAC17F958D2ee523a2206206994597C13D831ec7"), stable: true, pair: &pairUSDT,
				feeds: []feed{proxy("0x3E7d1eAB13ad0104d2750B8863b489D65364e32D", "USDT / USD", 8, 86400)},
			},
			{ // DAI
				token: common.HexToAddress("0x6B175474E89094C44Da98b954EedeAC495271d0F"), stable: true,
				feeds: []feed{proxy("0xAed0c38402a5d19df6E4c03F4E2DceD6e29c1ee9", "DAI / USD", 8, 3600)},
			},
			{ // WBTC
				token: common.HexToAddress("0x2260FAC5E5542a773Aa44fBCfeDf7C193bc2C599"), pair: &pairBTC,
				feeds: []feed{
					proxy("0xF4030086522a5bEEa4988F8cA5B36dbC97BeE88c", "BTC / USD", 8, 3600),
					proxy("0xfdFD9C85aD200c506Cf9e21F1FD8dd01932FBB23", "WBTC / BTC", 8, 86400),
				},
			},
			{ // cbBTC
				token: common.HexToAddress("0xcbB7C0000aB88B473b1f5aFd9ef808440eed33Bf"), pair: &pairBTC,
				feeds: []feed{proxy("0x2665701293fCbEB223D11A08D826563EDcCE423A", "cbBTC / USD", 8, 86400)},
			},
			{ // LINK
				token: common.HexToAddress("0x514910771AF9Ca656af840dff83E8264EcF986CA"), pair: &pairLINK,
				feeds: []feed{proxy("0x2c1d072e956AFFC0D435Cb7AC38EF18d24d9127c", "LINK / USD", 8, 3600)},
			},
			{ // UNI
				token: common.HexToAddress("0x1f9840a85d5aF5bf1D1762F925BDADdC4201F984"),
				feeds: []feed{proxy("0x553303d460EE0afB37EdFf9bE42922D8FF63220e", "UNI / USD", 8, 3600)},
			},
			{ // AAVE
				token: common.HexToAddress("0x7Fc66500c84A76Ad7e9c93437bFc5Ac33E2DDaE9"),
				feeds: []feed{proxy("0x547a514d5e3769680Ce22B2361c10Ea13619e8a9", "AAVE / USD", 8, 3600)},
			},
			{ // ARB
				token: common.HexToAddress("0xB50721BCf8d664c30412Cfbc6cf7a15145234ad1"),
				feeds: []feed{proxy("0x31697852a68433DbCc2Ff612c516d69E3D9bd08F", "ARB / USD", 8, 86400)},
			},
		},
	},
	8453: { // Base
		sequencer: common.HexToAddress("0xBCF85224fc0756B9Fa45aA7892530B47e10b6433"),
		supra:     common.HexToAddress("0xD02cc7a670047b6b012556A88e275c685d25e0c9"),
		listings: []listing{
			{ // WETH
				token: common.HexToAddress("0x4200000000000000000000000000000000000006"), pair: &pairETH,
				feeds: []feed{proxy("0x50015f8b17fb2C290Dde41fDc246ed0dcEE93a8b", "ETH / USD", 8, 1200)},
			},
			{ // USDC
				token: common.HexToAddress("0x833589fCD6eDb6E08f4c7C32D4f71b54bdA02913"), stable: true, pair: &pairUSDC,
				feeds: []feed{proxy("0x7e860098F58bBFC8648a4311b374B1D669a2bc6B", "USDC / USD", 8, 86400)},
			},
			{ // USDbC
				token: common.HexToAddress("0xd9aAEc86B65D86f6A7B5B1b0c42FFA531710b6CA"), pair: &pairUSDC,
				feeds: []feed{proxy("0x7e860098F58bBFC8648a4311b374B1D669a2bc6B", "USDC / USD", 8, 86400)},
			},
			{ // USDT
				token: common.HexToAddress("0xfde4C96c8593536E31F229EA8f37b2ADa2699bb2"), stable: true, pair: &pairUSDT,
				feeds: []feed{proxy("0xf19d560eB8d2ADf07BD6D13ed03e1D11215721F9", "USDT / USD", 8, 86400)},
			},
			{ // DAI
				token: common.HexToAddress("0x50c5725949A6F0c72E6C4a641F24049A917DB0Cb"), stable: true,
				feeds: []feed{proxy("0x591e79239a7d679378eC8c847e5038150364C78F", "DAI / USD", 8, 86400)},
			},
			{ // cbBTC
				token: common.HexToAddress("0xcbB7C0000aB88B473b1f5aFd9ef808440eed33Bf"), pair: &pairBTC,
				feeds: []feed{proxy("0x07DA0E54543a844a80ABE69c8A12F22B3aA59f9D", "cbBTC / USD", 8, 1200)},
			},
			{ // WBTC
				token: common.HexToAddress("0x0555E30da8f98308EdB960aa94C0Db47230d2B9c"), pair: &pairBTC,
				feeds: []feed{proxy("0xCCADC697c55bbB68dc5bCdf8d3CBe83CdD4E071E", "WBTC / USD", 8, 1200)},
			},
			{ // cbETH
				token: common.HexToAddress("0x2Ae3F1Ec7F1F5012CFEab0185bfc7aa3cf0DEc22"),
				feeds: []feed{proxy("0xd7818272B9e248357d13057AAb0B417aF31E817d", "cbETH / USD", 8, 1200)},
			},
			{ // LINK
				token: common.HexToAddress("0x88Fb150BDc53A65fe94Dea0c9BA0a6dAf8C6e196"), pair: &pairLINK,
				feeds: []feed{proxy("0x17CAb8FE31E32f08326e5E27412894e49B0f9D65", "LINK / USD", 8, 86400)},
			},
		},
	},
	42161: { // Arbitrum One
		sequencer: common.HexToAddress("0xFdB631F5EE196F0ed6FAa767959853A9F217697D"),
		supra:     common.HexToAddress("0x6562fB484C57d1Cba9E89A59C9Ad3F1b6fc79a65"),
		listings: []listing{
			{ // WETH
				token: common.HexToAddress("0x82aF49447D8a07e3bd95BD0d56f35241523fBab1"), pair: &pairETH,
				feeds: []feed{proxy("0x639Fe6ab55C921f74e7fac1ee960C0B6293ba612", "ETH / USD", 8, 1755)},
			},
			{ // USDC
				token: common.HexToAddress("0xaf88d065e77c8cC2239327C5EDb3A432268e5831"), stable: true, pair: &pairUSDC,
				feeds: []feed{proxy("0x50834F3163758fcC1Df9973b6e91f0F0F0434aD3", "USDC / USD", 8, 255)},
			},
			{ // USDC.e
				token: common.HexToAddress("0xFF970A61A04b1cA14834A43f5dE4533eBDDB5CC8"), pair: &pairUSDC,
				feeds: []feed{proxy("0x50834F3163758fcC1Df9973b6e91f0F0F0434aD3", "USDC / USD", 8, 255)},
			},
			{ // USDT
				token: common.HexToAddress("0xFd086bC7CD5C481DCC9C85ebE478A1C0b69FCbb9"), stable: true, pair: &pairUSDT,
				feeds: []feed{proxy("0x3f3f5dF88dC9F13eac63DF89EC16ef6e7E25DdE7", "USDT / USD", 8, 86400)},
			},
			{ // DAI
				token: common.HexToAddress("0xDA10009cBd5D07dd0CeCc66161FC93D7c9000da1"), stable: true,
				feeds: []feed{proxy("0xc5C8E77B397E531B8EC06BFb0048328B30E9eCfB", "DAI / USD", 8, 86400)},
			},
			{ // WBTC
				token: common.HexToAddress("0x2f2a2543B76A4166549F7aaB2e75Bef0aefC5B0f"), pair: &pairBTC,
				feeds: []feed{proxy("0xd0C7101eACbB49F3deCcCc166d238410D6D46d57", "WBTC / USD", 8, 86400)},
			},
			{ // cbBTC
				token: common.HexToAddress("0xcbB7C0000aB88B473b1f5aFd9ef808440eed33Bf"), pair: &pairBTC,
				feeds: []feed{proxy("0x6ce185860a4963106506C203335A2910413708e9", "BTC / USD", 8, 1755)},
			},
			{ // ARB
				token: common.HexToAddress("0x912CE59144191C1204E64559FE8253a0e49E6548"),
				feeds: []feed{proxy("0xb2A824043730FE05F3DA2efaFa1CBbe83fa548D6", "ARB / USD", 8, 86400)},
			},
			{ // LINK
				token: common.HexToAddress("0xf97f4df75117a78c1A5a0DBb814Af92458539FB4"), pair: &pairLINK,
				feeds: []feed{proxy("0x86E53CF1B870786351Da77A57575e79CB55812CB", "LINK / USD", 8, 3600)},
			},
			{ // GMX
				token: common.HexToAddress("0xfc5A1A6EB076a2C7aD06eD22C90d7E710E35ad0a"),
				feeds: []feed{proxy("0xDB98056FecFff59D032aB628337A4887110df3dB", "GMX / USD", 8, 86400)},
			},
			{ // UNI
				token: common.HexToAddress("0xFa7F8980b0f1E64A2062791cc3b0871572f1F7f0"),
				feeds: []feed{proxy("0x9C917083fDb403ab5ADbEC26Ee294f6EcAda2720", "UNI / USD", 8, 86400)},
			},
			{ // AAVE
				token: common.HexToAddress("0xba5DdD1f9d7F570dc94a51479a000E3BCE967196"),
				feeds: []feed{proxy("0xaD1d5344AaDE45F43E596773Bcc4c423EAbdD034", "AAVE / USD", 8, 86400)},
			},
		},
	},
	11155111: { // Sepolia
		supra: common.HexToAddress("0x131918bC49Bb7de74aC7e19d61A01544242dAA80"),
		listings: []listing{
			{ // WETH
				token: common.HexToAddress("0xfFf9976782d46CC05630D1f6eBAb18b2324d6B14"), pair: &pairETH,
				feeds: []feed{proxy("0x694AA1769357215DE4FAC081bf1f309aDC325306", "ETH / USD", 8, 3600)},
			},
			{ // USDC
				token: common.HexToAddress("0x1c7D4B196Cb0C7B01d743Fbc6116a902379C7238"), stable: true, pair: &pairUSDC,
				feeds: []feed{proxy("0xA2F78ab2355fe2f984D808B5CeE7FD0A93D5270E", "USDC / USD", 0, 86400)},
			},
			{ // LINK
				token: common.HexToAddress("0x779877A7B0D9E8603169DdbD7836e478b4624789"), pair: &pairLINK,
				feeds: []feed{proxy("0xc59E3633BAAC79493d908e63626716e204A45EdF", "LINK / USD", 0, 86400)},
			},
		},
	},
	84532: { // Base Sepolia
		listings: []listing{
			{ // WETH
				token: common.HexToAddress("0x4200000000000000000000000000000000000006"), pair: &pairETH,
				feeds: []feed{proxy("0x4aDC67696bA383F43DD60A9e78F2C97Fbbfc7cb1", "ETH / USD", 8, 1200)},
			},
			{ // USDC
				token: common.HexToAddress("0x036CbD53842c5426634e7929541eC2318f3dCF7e"), stable: true, pair: &pairUSDC,
				feeds: []feed{proxy("0xd30e2101a97dcbAeBCBC04F14C3f624E67A35165", "USDC / USD", 0, 86400)},
			},
		},
	},
}
